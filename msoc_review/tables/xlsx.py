"""Workbooks in which numbers stay numbers and text stays text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from itertools import chain, islice
from typing import Any, NamedTuple

from msoc_review.tables.writing import Value, escape_formula

Rows = Iterable[Sequence[Value]]
_SPARE_ROWS = 2000
_SAMPLED_FOR_WIDTH = 200
_LONGEST_PROMPT = 255  # Excel's limit.


class TemplateColumn(NamedTuple):
    name: str
    unit: str | None  # None for text, and empty for a ratio.
    required: bool = False
    choices: tuple[str, ...] = ()
    help: str = ""

    @property
    def heading(self) -> str:
        return self.name if self.unit is None else f"{self.name} ({self.unit or 'fraction'})"


@contextmanager
def new_workbook(output: BytesIO, **options: Any) -> Iterator[Any]:
    from xlsxwriter import Workbook

    with Workbook(output, {"constant_memory": True, **options}) as book:
        yield book


def _fill(
    book: Any, name: str, header: Sequence[str], rows: Rows, text_columns: Iterable[int] = ()
) -> tuple[Any, int]:
    sheet, rows = book.add_worksheet(name), iter(rows)
    sample = list(islice(rows, _SAMPLED_FOR_WIDTH))
    as_text, texts = book.add_format({"num_format": "@"}), set(text_columns)
    for column, heading in enumerate(header):
        longest = max(len(str(each)) for each in (heading, *(row[column] or "" for row in sample)))
        sheet.set_column(column, column, min(longest + 3, 60), as_text if column in texts else None)
    bold = book.add_format({"bold": True, "bg_color": "#E7F0F9", "bottom": 1})
    for column, heading in enumerate(header):
        sheet.write_string(0, column, heading, bold)
    last = 0
    for last, row in enumerate(chain(sample, rows), 1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                if value:
                    sheet.write_string(last, column, safe_text(value))
            elif value is not None:
                sheet.write_number(last, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, last, len(header) - 1)
    return sheet, last


def safe_text(text: str) -> str:
    """A string cell is never a formula, so only what the reader would unescape needs escaping."""
    if text.startswith("<r>") and text.endswith("</r>"):
        return f"{text} "  # XlsxWriter would write this as its own markup.
    return escape_formula(text) if text.startswith("'") else text


def workbook_bytes(sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> bytes:
    output = BytesIO()
    with new_workbook(output) as book:
        for name, (header, rows) in sheets.items():
            _fill(book, name, header, rows)
    return output.getvalue()


def xlsx_bytes(header: Sequence[str], rows: Rows) -> bytes:
    return workbook_bytes({"Data": (header, rows)})


def template_bytes(columns: Sequence[TemplateColumn], rows: Rows, *, notes: Sequence[str]) -> bytes:
    from xlsxwriter.utility import xl_range_abs

    output = BytesIO()
    with new_workbook(output) as book:
        texts = [index for index, column in enumerate(columns) if column.unit is None]
        sheet, last = _fill(book, "Data", [column.heading for column in columns], rows, texts)
        guide = [
            f"{each.heading}: {'required. ' if each.required else ''}{each.help}"
            for each in columns
            if each.required or each.help
        ]
        _fill(book, "Notes", ["How to fill it in"], ([line] for line in (*notes, *guide)))
        lists = book.add_worksheet("Lists")
        lists.hide()
        for index, column in enumerate(columns):
            rule: dict[str, Any] = {"validate": "any", "input_message": column.help[:_LONGEST_PROMPT]}
            if column.choices:
                for at, choice in enumerate(column.choices):
                    lists.write_string(index, at, safe_text(str(choice)))
                source = f"=Lists!{xl_range_abs(index, 0, index, len(column.choices) - 1)}"
                # Only a warning, since the reader takes other spellings too.
                rule |= {"validate": "list", "source": source, "error_type": "warning"}
            if column.choices or column.help:
                sheet.data_validation(1, index, last + _SPARE_ROWS, index, rule)
    return output.getvalue()
