"""A stored value to a cell, alike in every format of workbook."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from msoc_review.tables.grid import Cell, Unreadable
from msoc_review.tables.workbook.number_formats import number_cell

LAST_DAY = 2_958_465  # 9999-12-31, as a day number.
_FIRST_DAY = datetime.fromisoformat("1900-01-01")
# Not "save it again": a spreadsheet that does not recalculate on opening would store a 0 as the result.
UNCALCULATED = Unreadable(
    "a formula with no result: recalculate the workbook",
    "The formula has no stored result. Open the workbook, recalculate every formula (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice), check the value, and then save.",
)


class Sheet(NamedTuple):
    name: str
    rows: list[list[Cell]]  # From the first row and column, with "" for a blank.
    merged: list[tuple[int, int, int]]  # Each range's top row, bottom row and first column, from 0.


def without_nul(text: str) -> str:
    return text.replace("\0", "\ufffd")


def error_cell(text: str) -> Unreadable:
    text = without_nul(text[:20])
    return Unreadable(text, f"The cell holds the error {text}.")


def no_date(number: float) -> Unreadable:
    reason = f"The cell is formatted as a date or time, but holds {number:.15g}, which cannot be one."
    return Unreadable(f"{number:.15g} as a date", reason)


def cell_of(value: object, number_format: str = "") -> Cell:
    if isinstance(value, str):
        if "\0" in value:  # No database stores it, and dropping it could join two names or numbers.
            return Unreadable(without_nul(value), "The cell holds a NUL character. Type its value again.")
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, (int, float)):
        return number_cell(value, number_format)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if moment.date() == _FIRST_DAY.date():  # What a spreadsheet makes of a time from 24:00 on.
            return _hours(moment - _FIRST_DAY + timedelta(1))
        return str(moment).removesuffix(" 00:00:00")
    return _hours(value) if isinstance(value, timedelta) else str(value)


def _hours(length: timedelta) -> str:
    minutes, seconds = divmod(round(abs(length.total_seconds())), 60)
    return f"{'-' if length.days < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
