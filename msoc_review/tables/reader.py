"""A file to typed rows, with every error at once."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from msoc_review.tables import limits
from msoc_review.tables.body import square_up
from msoc_review.tables.columns import Column
from msoc_review.tables.files import Source, read_grids
from msoc_review.tables.grid import Cell, Grid, StoredNumber, Unreadable
from msoc_review.tables.header import HeaderFinder
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.units import fits
from msoc_review.tables.values import BadValue, DecimalMark, decimal_mark_of, parse_number, quoted

REQUIRED = "A value is required."
NO_ROWS = "There are no rows below the header."
_NO_NUMBER = frozenset({"n/a", "na", "n.a.", "null"})


class Row(NamedTuple):
    number: int
    values: dict[str, Any]  # By column name. A cell that has an error is absent.


@dataclass(frozen=True, slots=True)
class Table:
    rows: list[Row]
    errors: list[Problem]
    warnings: list[Problem]
    headings: dict[str, str]  # By column name, as the file writes them.

    def raise_errors(self) -> None:
        if self.errors:
            raise BadTable(self.errors, self.warnings)


def read_table(source: Source, columns: Sequence[Column]) -> Table:
    """Raises `BadTable` unless every row is good."""
    table = scan_table(source, columns)
    table.raise_errors()
    return table


def scan_table(source: Source, columns: Sequence[Column]) -> Table:
    """Keeps the errors in the table, so that the caller can add its own before `raise_errors`."""
    finder = HeaderFinder(columns)
    grid, header = finder.find(read_grids(source, finder.is_heading))
    body = square_up(grid, header, may_have_notes=not any(column.stands_alone for column in columns))
    errors = [*header.errors, *body.errors]
    warnings = [*grid.warnings, *header.warnings, *body.warnings]
    if not header.body or not (body.lines or body.errors):
        errors.append(Problem(NO_ROWS, header.line.number))

    present = [column for column in columns if column.name in header.positions]
    cells = {name: [line.cells[at] for line in body.lines] for name, at in header.positions.items()}
    mark = decimal_mark_in(grid, (cells[column.name] for column in present if column.unit is not None))
    if mark == "," and grid.delimiter in ("", ","):
        warnings.append(Problem("Commas in numbers were read as decimal commas, so 1,234 is less than 2."))

    defaults = {column.name: column.default for column in columns if not column.required}
    rows = [Row(line.number, defaults.copy()) for line in body.lines]
    stopped = []
    for column in present:
        faults = _fill(rows, column, cells[column.name], mark, column.name in header.in_percent)
        errors += faults
        if len(faults) >= limits.MAX_ERRORS:  # The other columns are still read, or this would hide theirs.
            stopped.append(Problem(f"Reading stopped after {len(faults):,} errors.", None, column.name))
    if stopped:
        raise BadTable([*errors, *stopped], warnings)
    headings = {name: str(header.line.cells[at]) for name, at in header.positions.items()}
    return Table(rows, errors, warnings, headings)


def decimal_mark_in(grid: Grid, numeric_columns: Iterable[list[Cell]]) -> DecimalMark:
    """One mark holds for the whole file, so 12,5 in one cell settles 1,234 in another."""
    votes = Counter(
        decimal_mark_of(cell) for cells in numeric_columns for cell in set(cells) if isinstance(cell, str)
    )
    if votes[","] > votes["."]:
        return ","
    return "." if votes["."] or grid.delimiter in ("", ",") else None


def _fill(
    rows: list[Row], column: Column, cells: list[Cell], mark: DecimalMark, in_percent: bool
) -> list[Problem]:
    name, errors = column.name, []
    known: dict[Cell, Any] = {}  # Most cells repeat the one above.
    faults: dict[Cell, str] = {}
    for (number, values), cell in zip(rows, cells, strict=True):
        if cell in known:
            values[name] = known[cell]
            continue
        if cell not in faults:
            try:
                values[name] = known[cell] = _value(column, cell, mark, in_percent)
                continue
            except ValueError as error:
                faults[cell] = str(error)
        values.pop(name, None)
        errors.append(Problem(faults[cell], number, name))
        if len(errors) >= limits.MAX_ERRORS:
            break
    return errors


def _value(column: Column, cell: Cell, mark: DecimalMark, in_percent: bool) -> Any:
    if isinstance(cell, Unreadable):
        raise BadValue(cell.reason)
    text = str(cell).strip()
    if not text or (column.unit is not None and isinstance(cell, str) and text.casefold() in _NO_NUMBER):
        if column.required:
            raise BadValue(REQUIRED)
        return column.default
    if column.unit is None:
        return column.parse(text)
    if isinstance(cell, StoredNumber):
        if cell.unit and not fits(cell.unit, column.accepted_units):
            raise BadValue(
                f"The cell's format says {quoted(cell.unit)}, but the column takes "
                f"{column.unit or 'a fraction'}. Convert the value if need be, and format it as General."
            )
        text, mark = cell.number or text, "."
    if in_percent and "%" not in text:
        if 0 < parse_number(text, decimal_mark=mark) <= 1:
            raise BadValue(f"{quoted(text)} is ambiguous under a heading in percent. Write it with a % sign.")
        text += "%"
    return column.parse(text, decimal_mark=mark)
