"""Numbers as people type them, in a cell or in a form."""

import re
import unicodedata
from decimal import Context, Decimal
from typing import Literal

# None means that nothing tells which mark is meant, so that 1,234 and 1.234 cannot be read.
DecimalMark = Literal[".", ","] | None

MAX_LENGTH = 40
_LARGEST_EXPONENT = 14
_SMALLEST_EXPONENT = -20
# A spreadsheet keeps 15 digits. More is binary noise, and 98.54000000000001 would break a cap of 98.54.
_SIGNIFICANT = Context(prec=15)

_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-") | {"’": "'"} | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
)
_PLAIN = re.compile(r"-?[0-9]{1,8}(?:\.[0-9]{1,7})?")
_DRESSED = re.compile(r"([^0-9.,]*)([0-9.,' ]*[0-9][.,]?)([eE][-+]?[0-9]{1,4})?([^0-9]*)")
# What may stand around the digits, once spaces and one dollar sign are gone.
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("(", ")"): "-", ("", "-"): "-"}
_DOLLAR = re.compile(r"US\$|USD|\$", re.IGNORECASE)
_UNIT = re.compile(r"[0-9] ?(?:[°℃℉]|deg|/?[kMG]W)", re.IGNORECASE)
_DIGITS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{thousands}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<decimals>[0-9]*))?"
    )
    for mark, thousands in ((".", ","), (",", "."))
}


class BadValue(ValueError):
    """The message is a full sentence for the person who typed the value."""


def quoted(text: str) -> str:
    """A user's text, short enough to sit in a message."""
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def parse_number(
    text: str,
    *,
    minimum: Decimal | int | None = None,
    above: Decimal | int | None = None,
    maximum: Decimal | int | None = None,
    decimal_mark: DecimalMark = ".",
) -> Decimal:
    """Read `1234.5`, `$1,234.50`, `(7,937)` or `−2`. `minimum` and `maximum` are inclusive."""
    value, is_percentage = _read(text, decimal_mark)
    if is_percentage:
        raise BadValue(f"{quoted(text)} is a percentage, but a plain number is needed here.")
    _check_range(text, value, minimum=minimum, above=above, maximum=maximum)
    return value


def parse_fraction(
    text: str,
    *,
    minimum: Decimal | int = 0,
    above: Decimal | int | None = None,
    maximum: Decimal = Decimal(1),
    below: Decimal | int | None = None,
    decimal_mark: DecimalMark = ".",
) -> Decimal:
    """Read `0.06` or `6%`. A bare number past `maximum` is never taken for a percentage."""
    value, is_percentage = _read(text, decimal_mark)
    if _DOLLAR.search(text):
        raise BadValue(f"{quoted(text)} is an amount of money. Write a fraction such as 0.06, or 6%.")
    hundredth = value.scaleb(-2, _SIGNIFICANT)
    if is_percentage:
        value = hundredth
    elif hundredth <= maximum < value:
        raise BadValue(
            f"{quoted(text)} is ambiguous. If it is a percentage, write {value:f}% or {hundredth:f}."
        )
    _check_range(text, value, minimum=minimum, above=above, maximum=maximum, below=below)
    return value


def parse_year(text: str, *, minimum: int, maximum: int, decimal_mark: DecimalMark = ".") -> int:
    year = parse_number(text, decimal_mark=decimal_mark)
    if year % 1 or not minimum <= year <= maximum:
        raise BadValue(f"{quoted(text)} is not a year from {minimum} to {maximum}.")
    return int(year)


def decimal_mark_of(text: str) -> DecimalMark:
    """The mark that this number can only have been written with, if there is one."""
    match = _DRESSED.fullmatch(_tidy(text)) if len(text) <= MAX_LENGTH else None
    if not match:
        return None
    point, comma = (_undress(match[2], mark) is not None for mark in ".,")
    if point == comma:
        return None
    return "." if point else ","


def _tidy(text: str) -> str:
    if not text.isascii():
        # Only full-width forms are folded: folding everything would turn 10² into 102.
        folded = (unicodedata.normalize("NFKC", c) if "！" <= c <= "～" else c for c in text)
        text = "".join(folded).translate(_LOOKALIKES)
    return " ".join(text.split()).removeprefix("'")


def _undress(digits: str, mark: str) -> str | None:
    match = _DIGITS[mark].fullmatch(digits.strip())
    if not match:
        return None
    whole = match[1].replace(match["group"], "") if match["group"] else match[1]
    return f"{whole or 0}.{match['decimals'] or ''}"


def _read(text: str, mark: DecimalMark) -> tuple[Decimal, bool]:
    """The value, and whether it had a percent sign."""
    if mark == "." and _PLAIN.fullmatch(text):
        return _unsigned_zero(Decimal(text)), False
    if len(text.strip()) > MAX_LENGTH:
        raise BadValue(f"{quoted(text)} is too long for a number: the limit is {MAX_LENGTH} characters.")
    tidy = _tidy(text)
    if not tidy:
        raise BadValue("A number is needed here.")
    if tidy.replace(" ", "") == "$-":  # Zero, in a spreadsheet's accounting format.
        return Decimal(0), False
    match = _DRESSED.fullmatch(_DOLLAR.sub("", tidy, count=1) if _dollar_is_outside(tidy) else tidy)
    around = (match[1].replace(" ", ""), match[4].replace(" ", "").replace("%", "", 1)) if match else None
    if match is None or around not in _SIGNS:
        hint = " Give the number alone, without its unit." if _UNIT.search(tidy) else ""
        raise BadValue(f"{quoted(text)} is not a number.{hint}")
    value = Decimal(f"{_SIGNS[around]}{_digits(text, match[2], mark)}{match[3] or ''}")
    if len(value.as_tuple().digits) > _SIGNIFICANT.prec:
        value = value.normalize(_SIGNIFICANT)
    if value and value.adjusted() > _LARGEST_EXPONENT:
        raise BadValue(f"{quoted(text)} is too large to be a real figure.")
    if value.adjusted() < _SMALLEST_EXPONENT:
        raise BadValue(f"{quoted(text)} is too small to be a real figure. Write 0 for none.")
    return _unsigned_zero(Decimal(f"{value:f}")), "%" in match[4]


def _dollar_is_outside(text: str) -> bool:
    match = _DOLLAR.search(text)
    sides = (text[: match.start()], text[match.end() :]) if match else ()
    return any(not re.search("[0-9]", side) for side in sides)


def _digits(text: str, digits: str, mark: DecimalMark) -> str:
    readings = {each: reading for each in ".," if (reading := _undress(digits, each))}
    if mark in readings:
        return readings[mark]
    if not readings:
        raise BadValue(f"{quoted(text)} is not a number: its separators are out of place.")
    if mark == ".":
        raise BadValue(
            f"{quoted(text)} is ambiguous. Write decimals after a point, "
            "and use commas only between thousands, as in 1,234.50."
        )
    if mark == ",":
        raise BadValue(f"{quoted(text)} has a decimal point, but the file's other numbers use a comma.")
    values = sorted({Decimal(reading) for reading in readings.values()})
    if len(values) > 1:
        raise BadValue(
            f"{quoted(text)} is ambiguous: its separator may mark thousands or decimals. "
            f"Write {values[1]} or {values[0]}0."
        )
    return next(iter(readings.values()))


def _unsigned_zero(value: Decimal) -> Decimal:
    return value if value else value.copy_abs()


def _check_range(
    text: str,
    value: Decimal,
    *,
    minimum: Decimal | int | None,
    above: Decimal | int | None,
    maximum: Decimal | int | None,
    below: Decimal | int | None = None,
) -> None:
    if above is not None and value <= above:
        raise BadValue(f"{quoted(text)} must be above {above:,}.")
    if minimum is not None and value < minimum:
        raise BadValue(f"{quoted(text)} must be at least {minimum:,}.")
    if below is not None and value >= below:
        raise BadValue(f"{quoted(text)} must be below {below:,}.")
    if maximum is not None and value > maximum:
        raise BadValue(f"{quoted(text)} must be at most {maximum:,}.")
