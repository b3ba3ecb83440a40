"""A table of times and one measured value: finding its columns, and reading their cells."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np
from numpy.typing import NDArray

from msoc_review.tables import limits
from msoc_review.tables.body import square_up
from msoc_review.tables.clocks import clock_in
from msoc_review.tables.grid import Cell, Grid, Line, StoredNumber, is_blank
from msoc_review.tables.header import Header
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import decimal_mark_in
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.stamps import parse_stamp
from msoc_review.tables.times import Times
from msoc_review.tables.units import without_unit
from msoc_review.tables.values import BadValue, DecimalMark, parse_number, quoted

from .reading import IN_EACH_CELL, Clock
from .reshaped_times import as_meant
from .several import Chooser, listed
from .stated import CLOCK_COLUMNS, clock_above, with_clock_column
from .time_columns import TimeColumns, find_time_columns, is_time_heading, name_of, read_time_columns

Floats = NDArray[np.float64]
# How well a heading fits the wanted value: 0 is best, and None is not at all.
Rank = Callable[[str], int | None]

MISSING = "marked as missing"
SUSPECT = "flagged as suspect"
_MARKS = frozenset({"", "m", "mm", "na", "nan", "null", "none", "missing", "empty", "nodata"})
_SUSPECT = re.compile(r"-?[0-9.]+[s*]")
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$|#+$)")  # Not a spreadsheet's error, nor its ####.
_A_MEASURE = re.compile(
    r"[kmg]?wh?|(kilo|mega|giga)?watt.*|[km]va[rh]*|%|percent|p\.?u\.?"
    r"|(deg(rees)?)?[\W_º]*([fck]|fahrenheit|celsius|kelvin)",
    re.IGNORECASE,
)
_ONE_HOUR = re.compile(r"(?:he|hr|h|hour|hourending)([0-9]{1,2})")
_EIA_HOUR = re.compile(r"[-0-9]{10}T[0-9]{2}")


@dataclass(slots=True)
class SeriesTable:
    grid: Grid
    preamble: list[Line]
    headings: list[str]
    lines: list[Line]
    time: TimeColumns
    value_at: int
    rivals: list[str]  # Headings that fit the value as well as its own.
    warnings: list[Problem]
    column_clock: Clock | None = None  # Known once it is read.

    @property
    def value_heading(self) -> str:
        return self.headings[self.value_at]

    def column(self, *names: str) -> list[str]:
        """The first column with one of these names; empty without one."""
        at = next((at for at, heading in enumerate(self.headings) if name_of(heading) in names), None)
        return [] if at is None else self.texts(at)

    def texts(self, at: int) -> list[str]:
        return [str(line.cells[at]).strip() for line in self.lines]

    def set_values(self, cells: Sequence[Cell]) -> None:
        at = self.value_at
        self.lines = [
            Line(number, [*row[:at], cell, *row[at + 1 :]])
            for (number, row), cell in zip(self.lines, cells, strict=True)
        ]

    def drop_format_unit(self, unit: str) -> bool:
        """Leaves the bare number where a cell's format adds this unit. Returns whether any did."""
        cells = [line.cells[self.value_at] for line in self.lines] if self.grid.sheet else []
        bare = [without_unit(cell, unit) for cell in cells]
        if bare != cells:
            self.set_values(bare)
        return bare != cells

    def stated_units(self) -> list[str]:
        """The value's heading, and what a column of units says."""
        stated = set(self.column("valueunits", "units", "uom", "unitofmeasure"))
        for at, heading in enumerate(self.headings):
            if self._may_give_the_unit(heading):
                cells = set(self.texts(at)) - {""}
                stated |= cells if all(map(_A_MEASURE.fullmatch, cells)) else set()  # Or it names a machine.
        return [self.value_heading, *sorted(stated - {""})]

    def _may_give_the_unit(self, heading: str) -> bool:
        """As `Unit` and `temp_unit` do, but not `dewpoint_unit`."""
        whose, unit, _ = name_of(heading).partition("unit")
        return bool(unit) and (whose in ("measurement", "eng") or whose in name_of(self.value_heading))

    def clock(self, times: Times) -> Clock | None:
        if not times.needs_clock:
            return IN_EACH_CELL
        if self.time.publisher and _EIA_HOUR.fullmatch(times.cells[0].text):
            return self._heading_clock() or Clock(UTC, "as EIA's API defines")
        return self._heading_clock() or self.column_clock or clock_above(self.preamble)

    def _heading_clock(self) -> Clock | None:
        zones: list[tzinfo] = []
        for at in self.time.at:
            try:
                zones += filter(None, [clock_in(self.headings[at])])
            except BadValue as error:
                raise BadTable([Problem(str(error), None, self.headings[at])]) from None
        if len(set(zones)) > 1:
            raise BadTable([Problem("The date and the time must be on one clock.", None, self.headings[at])])
        return Clock(zones[0], "from the heading") if zones else None

    def read(self) -> tuple[Times, Floats, Counter[str]]:
        """Each row's time and value, and why values are NaN. Raises `BadTable` with the errors of both."""
        errors: list[Problem] = []
        values, left_out = self.values(errors)
        try:
            times = read_time_columns(self.lines, self.headings, self.time)
        except BadTable as error:
            errors += error.errors
        if errors:
            raise BadTable(errors)
        times = as_meant(times)
        named = [each for each in self.headings if name_of(each) in CLOCK_COLUMNS]
        if named and times.needs_clock and not self._heading_clock():
            times, self.column_clock = with_clock_column(times, named[0], self.column(*CLOCK_COLUMNS))
        self.warnings += times.warnings
        if self.time.publisher:
            self.warnings.append(
                Problem("Each time was read as the end of its hour, as EIA's files give it.")
            )
        return times, values, left_out

    def values(self, errors: list[Problem]) -> tuple[Floats, Counter[str]]:
        cells = [line.cells[self.value_at] for line in self.lines]
        mark = decimal_mark_in(self.grid, [cells])
        known: dict[Cell, float] = {}
        faults: dict[Cell, str] = {}
        left_out: Counter[str] = Counter()
        for cell, rows in Counter(cells).items():
            try:
                value = _value(cell, mark)
            except BadValue as error:
                faults[cell], value = str(error), MISSING
            if isinstance(value, str):
                left_out[value] += rows
            else:
                known[cell] = value
        if faults:
            bad = [line for line in self.lines if line.cells[self.value_at] in faults][: limits.MAX_ERRORS]
            errors += [Problem(faults[cells[self.value_at]], row, self.value_heading) for row, cells in bad]
        return np.array([known.get(cell, np.nan) for cell in cells]), left_out


def _value(cell: Cell, mark: DecimalMark) -> float | str:
    """The number, or why there is none."""
    text = str(cell).strip()
    if spelling_key(text) in _MARKS:
        return MISSING
    if _SUSPECT.fullmatch(text):
        return SUSPECT
    return float(parse_number(text, decimal_mark="." if isinstance(cell, StoredNumber) else mark))


class NoHeader(BadTable):
    headings: Sequence[str] = ()  # Those beside a time's, any of which may be the value's.


def find_series(grids: Sequence[Grid], rank: Rank, wanted: str) -> SeriesTable:
    for number, cells in grids[0].lines[: limits.MAX_ROWS_TO_HEADER]:
        if len({name for cell in cells if _ONE_HOUR.fullmatch(name := name_of(str(cell)))}) >= 23:
            raise BadTable.because(
                "The table has a column for each hour. Give it a row for each hour instead.", number
            )
    for grid in grids:
        if blocks := _blocks(grid, rank):
            table = _table(grid, *max(blocks, key=lambda block: len(block[1])), rank)
            others = [quoted(other.sheet) for other in grids if other is not grid and _blocks(other, rank)]
            if others:
                message = f"Only the sheet {quoted(grid.sheet)} was read, not {', '.join(others)}."
                table.warnings.append(Problem(message))
            if len(blocks) > 1:
                table.warnings.append(Problem("The file holds several tables. Only the longest was read."))
            return table
    raise _no_header(grids, wanted)


def _no_header(grids: Sequence[Grid], wanted: str) -> NoHeader:
    heads = [
        [str(cell).strip() for cell in line.cells if not is_blank(cell)]
        for grid in grids
        for line in grid.lines[: limits.MAX_ROWS_TO_HEADER]
    ]
    timed = next((cells for cells in heads if any(map(is_time_heading, cells))), None)
    widest = max(heads, key=len)
    seen = f"The headings are {listed(timed)}" if timed else f"None of {listed(widest)} heads a time"
    error = NoHeader([Problem(f"No header was found that names the columns, such as {wanted}. {seen}.")])
    error.headings = [each for each in timed or () if not is_time_heading(each)]
    return error


def find_chosen_series(grids: Sequence[Grid], rank: Rank, wanted: str, chooser: Chooser) -> SeriesTable:
    """A column that the user has named outranks the others."""
    return find_series(
        grids,
        lambda heading: -1 if chooser.wants(heading) and not is_time_heading(heading) else rank(heading),
        wanted,
    )


def require_one_column(table: SeriesTable, chooser: Chooser) -> None:
    if table.rivals:
        names = [table.value_heading, *table.rivals]
        raise chooser.question(
            f"The columns {listed(names)} are several series. Choose one, or keep only it.", names
        )


def which_column(error: NoHeader, chooser: Chooser) -> Exception:
    if not error.headings:
        return error
    return chooser.question(f"{error} If one of them is meant, choose it as the series.", error.headings)


def _blocks(grid: Grid, rank: Rank) -> list[tuple[int, list[Line]]]:
    """Each fitting header, by index, with its rows. Open-Meteo puts several tables in one file."""
    blocks: list[tuple[int, list[Line]]] = []
    header: Sequence[Cell] = ()
    rows: list[Line] = []
    for index, line in enumerate(grid.lines):
        if not blocks and index >= limits.MAX_ROWS_TO_HEADER:
            break
        may_head = not blocks or line.cells[0] == header[0] or line.cells[0] == "time"
        if not (may_head and any(is_time_heading(str(cell)) for cell in line.cells)):
            rows.append(line)
        elif line.cells != header:
            header, rows = line.cells, []
            if any(rank(str(cell)) is not None for cell in header):
                blocks.append((index, rows))
    return blocks


def _table(grid: Grid, index: int, rows: list[Line], rank: Rank) -> SeriesTable:
    line = grid.lines[index]
    headings = [str(cell).strip() for cell in line.cells]
    if rows and not re.search("[0-9]", "".join(map(str, rows[0].cells))):  # A row of units.
        units, *rows = rows
        for at, unit in enumerate(units.cells[: len(headings)]):
            if spelling_key(str(unit)):
                headings[at] += f" ({str(unit).strip('()[] ')})"
    fits = [rank(each) for each in headings]
    if all(fit is None for fit in fits):  # A row of units has spoiled the one that fitted.
        fits = [rank(str(cell)) for cell in line.cells]
    ranked = sorted((fit, at) for at, fit in enumerate(fits) if fit is not None)
    value_at = ranked[0][1]
    warnings = list(grid.warnings)
    rivals = [headings[at] for fit, at in ranked[1:] if fit == ranked[0][0]]
    rows = [row for row in rows if not _COMMENT.match(str(row.cells[0]))]
    while rows and _is_note(rows[-1]):
        warnings.append(
            Problem("The row looks like a note or a total, so it was not read.", rows.pop().number)
        )
    time = find_time_columns(headings, rows)
    body = square_up(grid, Header(line, rows, {"time": time.at[-1], "value": value_at}))
    if body.errors or not body.lines:
        raise BadTable(body.errors or [Problem("There are no rows below the header.", line.number)])
    return SeriesTable(
        grid, grid.lines[:index], headings, body.lines, time, value_at, rivals, warnings + body.warnings
    )


def _is_note(line: Line) -> bool:
    filled = [str(cell).strip() for cell in line.cells if not is_blank(cell)]
    is_total = name_of(filled[0]) in ("total", "totals", "sum", "average", "mean")
    return is_total or (len(filled) == 1 and not filled[0][0].isdigit() and not parse_stamp(filled[0]))
