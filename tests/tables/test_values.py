from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msoc_review.tables.values import BadValue, parse_fraction, parse_number


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("12.40", "12.40"),
        ("$1,234.50", "1234.50"),
        ("(7,937)", "-7937"),
        ("$ (7,937.00)", "-7937.00"),
        ("($5)", "-5"),
        ("-$5", "-5"),
        ("$-5", "-5"),
        ("5-", "-5"),
        ("−3.5", "-3.5"),
        ("\u00a0 14\u202f000 ", "14000"),
        ("1'234.5", "1234.5"),
        ("+.5", "0.5"),
        ("5.", "5"),
        ("1.4E+04", "14000"),
        ("-0.00", "0.00"),
        (" $ -   ", "0"),
        ("１２", "12"),
    ],
)
def test_ordinary_numbers(text, expected):
    assert str(parse_number(text)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "not a number") for text in ("NaN", "inf", "-", "1_000", "--5", "(-5)", "(5", "5k", "10²")),
        *((text, "not a number") for text in ("1$2", "€5", "1 2", "1,2,3", "1.2.3", "#N/A", "5%%")),
        *((text, "ambiguous") for text in ("14,00", "0,060", "1.234,5")),
        ("", "needed"),
        ("6%", "percentage"),
        ("1e999", "too large"),
        ("1e-999", "too small"),
        ("9" * 5000, "too long"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(BadValue, match=cause):
        parse_number(text)


def test_decimal_marks():
    assert parse_number("1.234,5", decimal_mark=",") == Decimal("1234.5")
    assert parse_number("1.234", decimal_mark=",") == 1234
    assert parse_number("12,5", decimal_mark=None) == Decimal("12.5")
    with pytest.raises(BadValue, match=r"Write 1234 or 1\.2340"):
        parse_number("1,234", decimal_mark=None)


def test_fractions():
    assert parse_fraction("0.06") == parse_fraction("6%") == parse_fraction(" 6.0 % ") == Decimal("0.06")
    assert parse_fraction("1.2", maximum=Decimal(10)) == Decimal("1.2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("6", r"write 6% or 0\.06"), ("101%", "at most 1"), ("-1%", "at least 0"), ("$0.5", "money")],
)
def test_bad_fractions(text, cause):
    with pytest.raises(BadValue, match=cause):
        parse_fraction(text)


@settings(derandomize=True, database=None, deadline=None, max_examples=500)
@given(st.text("0123456789.,' -+()$%eE", max_size=10), st.sampled_from([".", ",", None]))
def test_any_text_is_a_finite_number_or_a_sentence(text, mark):
    try:
        outcome = parse_number(text, decimal_mark=mark).is_finite()
    except BadValue as error:
        outcome = str(error).endswith(".")
    assert outcome
