import re
from decimal import Decimal

import pytest

from msoc_review.tables.files import read_grids
from msoc_review.tables.problems import BadTable
from msoc_review.tables.reader import read_table
from simulations.history.series_table import find_series
from tests.tables.books import COLUMNS, HEADER, xls, xlsx

pytestmark = pytest.mark.parametrize("book", [xlsx, xls])


def read(book, column, value, code):
    row = {"name": "a", "price": 1, "rate": 0} | {column: (value, code)}
    return read_table(book([HEADER, row.values()]), COLUMNS).rows[0].values[column]


@pytest.mark.parametrize(
    ("column", "value", "code", "meant"),
    [
        ("rate", 0.008, "0.00%", "0.008"),
        ("rate", 0.8, '0.0"%"', "0.008"),
        ("rate", 0.8, r"0.0\ \%", "0.008"),
        ("rate", 6, '0" percent"', "0.06"),
        ("rate", 0.8, "0.0_%", "0.8"),  # A space as wide as the sign.
        ("rate", 0.8, '[<=1]0%;0"%"', "0.8"),
        ("rate", 8, '[<=1]0%;0"%"', "0.08"),
        ("rate", 0.8, "0.0;-0.0%", "0.8"),
        ("rate", 0, '0.0"%";-0.0"%";"-"', "0"),
        ("rate", 0.5, "# ?/8", "0.5"),
        ("rate", 0.9, '0.0"x"', "0.9"),
        (
            "price",
            -1234.567,
            '_("$"* #,##0.00_);[Red]_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)',
            "-1234.567",
        ),
        ("price", 12.5, "[$$-409]#,##0.00", "12.5"),
        ("price", 12.5, '"$"0.00" /MW-day"', "12.5"),
        ("price", -12.5, '0.00" USD";-0.00" USD"', "-12.5"),
        ("price", 14000, '#,##0,"k"', "14000"),
        ("price", 1_400_000, '0.0,," M"', "1400000"),
        ("price", 14000, "0.00E+00", "14000"),
        ("price", 12.5, ";;;", "12.5"),
    ],
)
def test_a_number_means_what_its_format_shows(book, column, value, code, meant):
    assert read(book, column, value, code) == Decimal(meant)


@pytest.mark.parametrize(
    ("column", "value", "code", "cause"),
    [
        ("price", 14000, "#,##0,", "holds 14000, but its format, #,##0,, shows another number"),
        ("price", 14000, '0.0,,"k"', "shows another number"),
        ("price", 14, '0",000"', "shows another number"),
        ("price", 1250, r"0\.00", "shows another number"),
        ("price", 5, "-0.00", "shows another number"),
        ("rate", 0.06, '0%"%"', "shows another number"),
        ("price", 14, '0"k"', 'format says "k", but the column takes $/MW-day'),
        ("price", 3, '"$"0.00"/kW-month"', 'format says "/kW-month"'),
        ("price", 3, "#,##0.00 [$€-407]", 'format says "€"'),
        ("price", 3, '0"%"', '"3%" is a percentage'),
        ("rate", 0.8, '0.0"‰"', "takes a fraction"),
        ("rate", 0.8, '0.0" bp"', "takes a fraction"),
        ("price", -1e15, "m/d/yyyy", "formatted as a date or time, but holds -1e+15"),
        ("name", 1e300, "[h]:mm", "formatted as a date or time"),
        ("name", -3, "yyyy-mm-dd", "formatted as a date or time"),
        ("name", "a\0b", "@", "NUL character"),
    ],
)
def test_a_cell_that_could_mean_something_else_is_refused(book, column, value, code, cause):
    with pytest.raises(BadTable, match=f"row 2, column {column}: .*{re.escape(cause)}"):
        read(book, column, value, code)


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (7, "000", "007"),
        (7, '"Unit "00', "Unit 07"),
        (1, '"yes";"yes";"no"', "yes"),
        (45308, "m/d/yyyy", "2024-01-17"),
        (45308.5, "m/d/yyyy h:mm", "2024-01-17 12:00:00"),
        (13 / 24, "h:mm", "13:00:00"),
        (1, "[h]:mm", "24:00:00"),
        (1, "h:mm", "24:00:00"),
        (True, "General", "TRUE"),
    ],
)
def test_a_text_column_reads_what_is_shown(book, value, code, shown):
    assert read(book, "name", value, code) == shown


def test_a_reader_that_knows_no_units_gets_no_bare_number_in_another_unit(book):
    [grid] = read_grids(book([[(500, '0" kW"'), (5, '0" MW"'), (7, '0"°C"')]]))
    assert list(map(str, grid.lines[0].cells)) == ["500 kW", "5", "7°C"]


def test_a_series_takes_a_unit_that_its_heading_states_and_no_other(book):
    def weather(code):
        rows = [["time (UTC)", "temp (°F)"], ["2024-01-17 00:00", (7, code)]]
        return find_series(read_grids(book(rows)), lambda name: 0 if "temp" in name else None, "").read()[1]

    assert list(weather('0"°F"')) == [7]
    with pytest.raises(BadTable, match=r'"7°C" is not a number. Give the number alone'):
        weather('0"°C"')


def test_no_nul_reaches_a_message(book):
    table = read_table(book([[*HEADER, "no\0te"], ["a", 1]]), COLUMNS)
    assert "no\ufffdte" in str(*table.warnings)
