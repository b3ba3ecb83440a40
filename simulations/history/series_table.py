"""A table of times and one measured value: finding its columns, and reading their cells."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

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
from msoc_review.tables.times import TimeCell, Times, moment, read_times
from msoc_review.tables.values import BadValue, DecimalMark, parse_number, quoted

from .reading import IN_EACH_CELL, Clock

Floats = NDArray[np.float64]
# How well a heading fits the wanted value: 0 is best, and None is not at all.
Rank = Callable[[str], int | None]
IsTime = Callable[[str], bool]

MISSING = "marked as missing"
_MARKS = frozenset({"", "m", "mm", "na", "nan", "null", "none", "missing", "empty", "nodata"})
_DECORATED = re.compile(r"[0-9]{1,8}[.,]0+|[0-9][.,][0-9]+[eE]\+?0?[0-9]")
_SUSPECT = re.compile(r"-?[0-9.]+[s*]")
_TIME_HEADING = re.compile(
    r"(observation|obs|local|utc)?(date(and)?time|timestamp|date|time|valid|dt|hour|hr|he|unixtime)"
    r"(beginning|ending|start|end|local|lst|iso|utc|gmt|[ec][sdp]t|et|eastern|[0-9])*"
)
_DATE_PARTS = ("year", "month", "day")
_ENDING = re.compile(r"^he$|(hour|time|hr)end")


@lru_cache(maxsize=4096)
def name_of(heading: str) -> str:
    """Without its note in brackets."""
    return spelling_key(re.split(r"[(\[]", heading[:200])[0])


def is_time_heading(heading: str) -> bool:
    return bool(_TIME_HEADING.fullmatch(name_of(heading)))


@dataclass(slots=True)
class SeriesTable:
    grid: Grid
    preamble: list[Line]
    headings: list[str]
    lines: list[Line]
    time_at: list[int]  # One column; or a date, whole or in three parts, and then a time of day.
    value_at: int
    warnings: list[Problem]
    is_hour_ending: bool  # As the heading says, until a caller knows better.

    @property
    def value_heading(self) -> str:
        return self.headings[self.value_at]

    def column(self, *names: str) -> list[str]:
        """The first column with one of these names; empty without one."""
        at = next((at for at, heading in enumerate(self.headings) if name_of(heading) in names), None)
        return [] if at is None else [str(line.cells[at]).strip() for line in self.lines]

    def clock(self, times: Times) -> Clock | None:
        if not times.needs_clock:
            return IN_EACH_CELL
        for at in self.time_at:
            try:
                if zone := clock_in(self.headings[at]):
                    return Clock(zone, "from the heading")
            except BadValue as error:
                raise BadTable([Problem(str(error), None, self.headings[at])]) from None
        return None

    def read(self) -> tuple[Times, Floats, Counter[str]]:
        """Each row's time and value, and why values are NaN. Raises `BadTable` with the errors of both."""
        errors: list[Problem] = []
        values, left_out = self._values(errors)
        try:
            times = read_times(self._time_cells())
        except BadTable as error:
            errors += error.errors
        if errors:
            raise BadTable(errors)
        return times.hour_beginning() if self.is_hour_ending else times, values, left_out

    def _time_cells(self) -> list[TimeCell]:
        first, last = self.time_at[0], self.time_at[-1]
        if last == first:
            texts = [str(line.cells[first]).strip() for line in self.lines]
        else:
            day_at = self.time_at[:-1]
            texts = [_day("-".join(_whole(line.cells[at]) for at in day_at)) for line in self.lines]
            hours = [_whole(line.cells[last]) for line in self.lines]
            if "24" in hours and not self.is_hour_ending:
                message = 'Hours run to 24. If each marks the end of its hour, head the column "hour ending".'
                raise BadTable([Problem(message, self.lines[hours.index("24")].number, self.headings[last])])
            texts = [f"{day} {_time_of_day(hour)}" for day, hour in zip(texts, hours, strict=True)]
        return [
            TimeCell(text, line.number, self.headings[first])
            for text, line in zip(texts, self.lines, strict=True)
        ]

    def _values(self, errors: list[Problem]) -> tuple[Floats, Counter[str]]:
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


def _whole(cell: Cell) -> str:
    """A whole number without the "24.0" or "2.4E+01" that programs make of it. Other text stays."""
    text = str(cell).strip()
    if _DECORATED.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
        return str(int(number))
    return text


def _day(text: str) -> str:
    """A spreadsheet's day number as a date, so that a time can follow it."""
    stamp = parse_stamp(text) if len(text) == 5 and text.isdigit() else None
    return moment(stamp.month_first).date().isoformat() if stamp and stamp.month_first else text


def _time_of_day(text: str) -> str:
    """An hour such as 7, or hours and minutes such as 0730."""
    if not text.isdigit():
        return text
    return f"{text}:00" if len(text) <= 2 else f"{text[:-2]}:{text[-2:]}"


def _value(cell: Cell, mark: DecimalMark) -> float | str:
    """The number, or why there is none."""
    text = str(cell).strip()
    if spelling_key(text) in _MARKS:
        return MISSING
    if _SUSPECT.fullmatch(text):
        return "flagged as suspect"
    return float(parse_number(text, decimal_mark="." if isinstance(cell, StoredNumber) else mark))


class NoHeader(BadTable):
    pass


def find_series(
    grids: Sequence[Grid], rank: Rank, wanted: str, is_time: IsTime = is_time_heading
) -> SeriesTable:
    for grid in grids:
        if blocks := _blocks(grid, rank, is_time):
            table = _table(grid, *max(blocks, key=lambda block: len(block[1])), rank, is_time)
            others = [
                quoted(other.sheet) for other in grids if other is not grid and _blocks(other, rank, is_time)
            ]
            if others:
                message = f"Only the sheet {quoted(grid.sheet)} was read, not {', '.join(others)}."
                table.warnings.append(Problem(message))
            if len(blocks) > 1:
                table.warnings.append(Problem("The file holds several tables. Only the longest was read."))
            return table
    raise NoHeader([Problem(f"No header was found. One row must name the columns, such as {wanted}.")])


def _blocks(grid: Grid, rank: Rank, is_time: IsTime) -> list[tuple[int, list[Line]]]:
    """Each fitting header, by index, with its rows. Open-Meteo puts several tables in one file."""
    blocks: list[tuple[int, list[Line]]] = []
    header: Sequence[Cell] = ()
    rows: list[Line] = []
    for index, line in enumerate(grid.lines):
        if not blocks and index >= limits.MAX_ROWS_TO_HEADER:
            break
        may_head = not blocks or line.cells[0] == header[0] or line.cells[0] == "time"
        if not (may_head and any(is_time(str(cell)) for cell in line.cells)):
            rows.append(line)
        elif line.cells != header:
            header, rows = line.cells, []
            if any(rank(str(cell)) is not None for cell in header):
                blocks.append((index, rows))
    return blocks


def _table(grid: Grid, index: int, rows: list[Line], rank: Rank, is_time: IsTime) -> SeriesTable:
    line = grid.lines[index]
    headings = [str(cell).strip() for cell in line.cells]
    if rows and not re.search("[0-9]", "".join(map(str, rows[0].cells))):  # A row of units.
        units, *rows = rows
        for at, unit in enumerate(units.cells[: len(headings)]):
            if spelling_key(str(unit)):
                headings[at] += f" ({str(unit).strip('()[] ')})"
    ranked = sorted((fit, at) for at, each in enumerate(headings) if (fit := rank(each)) is not None)
    value_at = ranked[0][1]
    warnings = list(grid.warnings)
    if rivals := [quoted(headings[at]) for fit, at in ranked[1:] if fit == ranked[0][0]]:
        warnings.append(Problem(f"{quoted(headings[value_at])} was read, not {', '.join(rivals)}."))
    rows = [row for row in rows if not str(row.cells[0]).startswith("#")]
    while rows and _is_note(rows[-1]):
        warnings.append(
            Problem("The row looks like a note or a total, so it was not read.", rows.pop().number)
        )
    time_at = _time_columns(headings, rows, is_time)
    body = square_up(grid, Header(line, rows, {"time": time_at[-1], "value": value_at}))
    if body.errors or not body.lines:
        raise BadTable(body.errors or [Problem("There are no rows below the header.", line.number)])
    is_ending = bool(_ENDING.search(spelling_key(headings[time_at[-1]])))
    return SeriesTable(
        grid, grid.lines[:index], headings, body.lines, time_at, value_at, warnings + body.warnings, is_ending
    )


def _is_note(line: Line) -> bool:
    filled = [str(cell).strip() for cell in line.cells if not is_blank(cell)]
    is_total = name_of(filled[0]) in ("total", "totals", "sum", "average", "mean")
    return is_total or (len(filled) == 1 and not filled[0][0].isdigit() and not parse_stamp(filled[0]))


def _time_columns(headings: list[str], rows: list[Line], is_time: IsTime) -> list[int]:
    """A full stamp, in UTC if there is a choice; else a date and a time of day."""
    candidates = [at for at, heading in enumerate(headings) if is_time(heading)]
    stamps = {
        at: [parse_stamp(str(cells[at])) for _, cells in rows[:30] if at < len(cells)] for at in candidates
    }
    full = [at for at in candidates if any(stamp and stamp.has_time for stamp in stamps[at])]
    dates = [at for at in candidates if any(stamps[at])]
    rest = [at for at in candidates if at not in dates]
    if full:
        return [min(full, key=lambda at: "utc" not in headings[at].casefold())]
    names = [name_of(heading) for heading in headings]
    if rest and not dates and set(_DATE_PARTS) <= set(names):
        return [*map(names.index, _DATE_PARTS), rest[0]]
    return [dates[0], rest[0]] if dates and rest else (dates or candidates)[:1]
