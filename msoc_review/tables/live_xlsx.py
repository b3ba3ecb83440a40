"""Workbooks of formulas, written row by row. A cell is a formula if it is given one, never by its text."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from typing import Any, Literal, NamedTuple

from msoc_review.tables.looks import (
    CHARACTER,
    FONT,
    MUTED,
    NAVY,
    ROW,
    RULE,
    WASH,
    height_for,
    set_up_printing,
)
from msoc_review.tables.writing import Value
from msoc_review.tables.xlsx import new_workbook, safe_text

MOST_ROWS = 1_048_576  # On one of Excel's sheets.

Look = Literal["plain", "quiet", "input", "result", "heading", "band", "title", "note"]
_RULED = {"bottom": 1, "bottom_color": RULE}
_LOOKS: dict[Look, dict[str, Any]] = {
    "plain": _RULED,
    "quiet": {**_RULED, "font_color": MUTED, "font_size": 9},
    "input": {**_RULED, "font_color": "#0000C0", "bg_color": "#FFF9E0"},  # Blue, as financial models have it.
    "result": {**_RULED, "bold": True},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY},
    "band": {"bold": True, "font_color": NAVY, "bg_color": WASH},
    "title": {"bold": True, "font_color": NAVY, "font_size": 14},
    "note": {"font_color": MUTED, "font_size": 9},
}


class Cell(NamedTuple):
    value: Value  # Beside a formula, it is what viewers that do not calculate show.
    number_format: str = ""  # Empty for text.
    formula: str = ""
    look: Look = "plain"


def _room(width: int, look: Look) -> int:
    """How many characters fit. A column's width counts digits, which are wider than most letters."""
    return int(width * 11 / _LOOKS[look].get("font_size", 10))


class Page:
    def __init__(self, sheet: Any, widths: Sequence[int], style: Callable[[Look, str], Any]) -> None:
        self._sheet, self._widths, self._style = sheet, widths, style
        self.name: str = sheet.name
        self.rows = 0  # Written so far.

    def add(self, cells: Sequence[Cell]) -> None:
        sheet, row = self._sheet, self.rows
        rooms = map(_room, self._widths, [cell.look for cell in cells])
        if (height := height_for([cell.value for cell in cells], rooms)) != ROW:
            sheet.set_row_pixels(row, height)
        for column, (value, number_format, formula, look) in enumerate(cells):
            style = self._style(look, number_format)
            if formula:
                sheet.write_formula(
                    row, column, f"={formula}", style, value if isinstance(value, str) else float(value or 0)
                )
            elif value is None or value == "":
                sheet.write_blank(row, column, None, style)
            elif isinstance(value, str):
                sheet.write_string(row, column, safe_text(value), style)
            else:
                sheet.write_number(row, column, value, style)
        self.rows += 1

    def add_headings(self, headings: Sequence[Cell]) -> None:
        """They are printed on each page, and stay in view if they are the first row."""
        self._sheet.repeat_rows(self.rows)
        if not self.rows:
            self._sheet.freeze_panes(1, 0)
        self.add([each._replace(look="heading") for each in headings])

    def add_across(self, text: str, look: Look) -> None:
        sheet, style = self._sheet, self._style(look, "")
        height = height_for([text], [_room(sum(self._widths), look)])
        sheet.set_row_pixels(self.rows, height * 3 // 2 if look == "title" else height)
        if len(self._widths) > 1:
            sheet.merge_range(self.rows, 0, self.rows, len(self._widths) - 1, "", style)
        sheet.write_string(self.rows, 0, safe_text(text), style)
        self.rows += 1


class Book:
    def __init__(self, book: Any, mark: str) -> None:
        self._book, self._mark = book, mark

        @cache
        def style(look: Look, number_format: str) -> Any:
            figure = {"num_format": number_format, "align": "right"}
            placed = figure if number_format else {"align": "left", "indent": 1}
            return book.add_format({"valign": "vcenter", "text_wrap": True, **placed, **_LOOKS[look]})

        self._style = style

    def page(self, name: str, widths: Sequence[int]) -> Page:
        sheet = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column_pixels(column, column, width * CHARACTER)
        sheet.set_default_row(ROW * 3 / 4)  # In points.
        sheet.hide_gridlines(2)
        set_up_printing(sheet, self._mark, sum(widths))
        return Page(sheet, widths, self._style)


@contextmanager
def live_book(output: BytesIO, mark: str) -> Iterator[Book]:
    """`mark`, of confidentiality, is printed at the foot of each page."""
    with new_workbook(output, default_format_properties={"font_name": FONT, "font_size": 10}) as book:
        yield Book(book, mark)
