"""Tables that a page, a PDF and a spreadsheet all show alike."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from django.utils import timezone

from msoc_review.accounts.exports import cell
from msoc_review.core.templatetags import ui
from msoc_review.tables.titled_xlsx import Chart, Heading, Sheet
from msoc_review.tables.writing import Value, csv_lines
from msoc_review.tables.xlsx import workbook_bytes
from offers.rules.derivations import StoredStep
from offers.rules.money import round_half_up

_EXPORTED_PLACES = 12
_MOST_PHONE_COLUMNS = 5
_LONGEST_SHEET_NAME = 31  # Excel's limit.


class Column(NamedTuple):
    label: str
    show: Callable[[Any], str] | None = None  # None for text, which is set to the left.
    number_format: str = "General"  # What `show` does, in a workbook.

    @property
    def is_number(self) -> bool:
        return self.show is not None


def count(label: str) -> Column:
    return Column(label, ui.number, "#,##0")


def quantity(label: str, places: int = 1) -> Column:
    return Column(label, partial(ui.fixed, places=places), f"#,##0.{'0' * places}".rstrip("."))


def price(label: str) -> Column:
    return Column(label, ui.money, '"$"#,##0.00')


def whole_dollars(label: str) -> Column:
    return Column(label, partial(ui.money, places=0), '"$"#,##0;-"$"#,##0')


def price_change(label: str) -> Column:
    return Column(label, ui.signed_money, '+"$"#,##0.00;-"$"#,##0.00;"$"0.00')


def dated(label: str) -> Column:
    return Column(label, ui.day, "mmm d, yyyy")


class Link(NamedTuple):
    text: str
    url: str

    def __str__(self) -> str:
        return self.text


class Cell(NamedTuple):
    label: str
    text: str
    is_number: bool
    url: str


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    ends_in_total: bool = False
    most_shown: int | None = None  # A spreadsheet always has every row.
    chart: Chart | None = None  # For a workbook to draw.

    @property
    def is_cut_short(self) -> bool:
        return self.most_shown is not None and len(self.rows) > self.most_shown

    @property
    def is_wide(self) -> bool:
        """Too wide for a phone, where each row then becomes a block."""
        names = sum(not column.is_number for column in self.columns)
        return len(self.columns) + names - 1 > _MOST_PHONE_COLUMNS

    def without(self, *labels: str) -> "Table":
        kept = [index for index, column in enumerate(self.columns) if column.label not in labels]
        rows = [[row[index] for index in kept] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    def shown(self) -> Iterator[list[Cell]]:
        for row in self.rows[: self.most_shown]:
            yield [
                Cell(
                    column.label,
                    column.show(value) if column.show else str(value),
                    column.is_number,
                    getattr(value, "url", ""),
                )
                for column, value in zip(self.columns, row, strict=True)
            ]

    def exported(self) -> tuple[list[str], list[list[Value]]]:
        return [column.label for column in self.columns], [list(map(_exported, row)) for row in self.rows]

    def as_sheet(self) -> Sheet:
        headings = [Heading(each.label, each.number_format * each.is_number) for each in self.columns]
        rows = [list(map(_in_workbook, row)) for row in self.rows]
        name = self.title[:_LONGEST_SHEET_NAME]
        return Sheet(name, headings, rows, self.note, self.ends_in_total, self.chart)


def _in_workbook(value: Any) -> Value | date:
    if isinstance(value, datetime):
        return timezone.localdate(value)
    return value if isinstance(value, str | date | Decimal) else cell(value)


def _exported(value: Any) -> Value:
    if isinstance(value, Decimal) and int(value.as_tuple().exponent) < -2:  # Cents keep their zeros.
        return Decimal(f"{round_half_up(value, _EXPORTED_PLACES).normalize():f}")
    return cell(value)


def steps_table(title: str, steps: Iterable[StoredStep]) -> Table:
    columns = [
        *map(Column, ("Step", "Quantity", "Formula")),
        count("Value"),
        Column("Unit"),
        Column("Source"),
    ]
    rows = [[step.letter, step.label, step.formula, step.value, step.unit, step.source] for step in steps]
    return Table(title, columns, rows)


def notes_table(notes: Iterable[str]) -> Table:
    return Table("Notes", [Column("Note")], [[note] for note in notes if note])


def as_xlsx(tables: Iterable[Table]) -> bytes:
    return workbook_bytes({table.title[:_LONGEST_SHEET_NAME]: table.exported() for table in tables})


def as_csv(tables: Iterable[Table]) -> bytes:
    """One table under another, each below its title."""
    parts = ("".join([*csv_lines([table.title], ()), *csv_lines(*table.exported())]) for table in tables)
    return "\n".join(parts).encode("utf-8-sig")
