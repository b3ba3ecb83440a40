"""Cells with their row numbers, whatever kind of file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from msoc_review.tables.problems import Problem


class StoredNumber(NamedTuple):
    """A workbook's numeric cell. Its text has a decimal point, whatever the author's locale."""

    text: str  # With any unit that its format adds, so that no reader takes 500 kW for 500.
    number: str = ""  # Without the unit. Both are empty if there is none.
    unit: str = ""

    def __str__(self) -> str:
        return self.text


class Unreadable(NamedTuple):
    """A workbook's cell that holds no value, yet is not blank."""

    text: str
    reason: str

    def __str__(self) -> str:
        return self.text


# `str(cell)` is always the cell's text. A workbook's dates and times are text in ISO 8601.
Cell = str | StoredNumber | Unreadable


class Line(NamedTuple):
    number: int
    cells: Sequence[Cell]


@dataclass(frozen=True, slots=True)
class Grid:
    """One sheet, without its empty rows. Lines may differ in length."""

    lines: list[Line]
    sheet: str = ""  # Empty for a text file.
    delimiter: str = ""  # Empty for a workbook.
    warnings: tuple[Problem, ...] = ()


def is_blank(cell: Cell) -> bool:
    return not str(cell).strip()


def column_letter(index: int) -> str:
    """A for 0, AA for 26."""
    letters = ""
    while index >= 0:
        index, last = divmod(index, 26)
        letters, index = chr(ord("A") + last) + letters, index - 1
    return letters
