"""A column of dates and times to seconds since 1970 in UTC.

`read_times` settles what the cells say. `to_utc` then applies the clock, which may come from elsewhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from msoc_review.tables import limits
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.stamps import DAY, Stamp, parse_stamp
from msoc_review.tables.values import quoted

HOUR = 3600
Seconds = NDArray[np.int64]
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ISO = "Write it as 2024-01-31 14:00."


class TimeCell(NamedTuple):
    text: str
    row: int
    column: str

    def problem(self, message: str) -> Problem:
        return Problem(f"{quoted(self.text)} {message}", self.row, self.column)


@dataclass(frozen=True, slots=True)
class Times:
    cells: Sequence[TimeCell]
    wall: Seconds  # As the writer's clock showed them.
    offsets: NDArray[np.float64]  # Seconds east of UTC; NaN where the cell gives none.

    @property
    def needs_clock(self) -> bool:
        return bool(np.isnan(self.offsets).any())

    def hour_beginning(self) -> Self:
        """For stamps that mark the end of their hour."""
        return replace(self, wall=self.wall - HOUR)


def moment(seconds: float, clock: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(seconds=int(seconds))).astimezone(clock)


def read_times(cells: Sequence[TimeCell]) -> Times:
    """Raises `BadTable`. One order of day and month holds for all the cells."""
    parsed = [parse_stamp(cell.text) for cell in cells]
    stamps = [stamp for stamp in parsed if stamp]
    if len(stamps) < len(cells):
        bad = [cell for cell, stamp in zip(cells, parsed, strict=True) if not stamp][: limits.MAX_ERRORS]
        raise BadTable(cell.problem(f"is not a date and time. {_ISO}") for cell in bad)
    # A spreadsheet drops the time at midnight, so a bare date is only wrong when all are bare.
    if stamps and not any(stamp.has_time for stamp in stamps):
        raise BadTable([cells[0].problem(f"has no time of day, nor has any other row. {_ISO}")])
    offsets = np.array([stamp.offset for stamp in stamps], dtype=np.float64)
    return Times(cells, np.array(_settle_order(cells, stamps), dtype=np.int64), offsets)


def _settle_order(cells: Sequence[TimeCell], stamps: list[Stamp]) -> list[int | None]:
    month_first, day_first = [each.month_first for each in stamps], [each.day_first for each in stamps]
    if None in month_first and None in day_first:
        early, late = sorted((month_first.index(None), day_first.index(None)))
        other = f"{quoted(cells[early].text)} in row {cells[early].row}"
        raise BadTable([cells[late].problem(f"orders day and month unlike {other}. {_ISO}")])
    if None in month_first:
        return day_first
    if None not in day_first and month_first != day_first:
        cell = next(cell for cell, a, b in zip(cells, month_first, day_first, strict=True) if a != b)
        raise BadTable([cell.problem(f"may have the day or the month first, and no row tells which. {_ISO}")])
    return month_first


def utc_bounds(times: Times, clock: tzinfo) -> tuple[Seconds, Seconds]:
    """The earliest and latest meaning of each time. They differ in the hour that repeats in autumn.

    Raises `BadTable` for a time that the clock skips in spring.
    """
    days, day_of = np.unique(times.wall // DAY, return_inverse=True)
    ends = np.array([[_offset(clock, day * DAY + at) for at in (-1, DAY)] for day in days.tolist()])
    before, after = ends.reshape(-1, 2)[day_of].T
    bare = np.isnan(times.offsets)
    for index in np.flatnonzero((before != after) & bare):
        before[index], after[index] = (_offset(clock, int(times.wall[index]), fold) for fold in (0, 1))
    if (skipped := np.flatnonzero((before < after) & bare)).size:
        message = (
            f"does not exist in {clock}, where the clocks skip that hour. "
            "If the file ignores daylight saving, give its clock as an offset, such as -05:00."
        )
        raise BadTable(times.cells[index].problem(message) for index in skipped[:3])
    first, last = (
        times.wall - np.where(bare, each, times.offsets).astype(np.int64) for each in (before, after)
    )
    return first, last


def to_utc(times: Times, clock: tzinfo) -> tuple[Seconds, list[Problem]]:
    """For readings in order of time, oldest or newest first: the order tells the repeated hours apart."""
    utc, later = utc_bounds(times, clock)
    repeated = np.flatnonzero(utc != later)
    if np.sign(np.diff(times.wall)).sum() < 0:
        repeated = repeated[::-1]
    nights: dict[int, list[int]] = {}
    for index in repeated.tolist():
        nights.setdefault(int(times.wall[index]) // DAY, []).append(index)
    warnings = []
    for indexes in nights.values():
        steps = np.diff(times.wall[indexes])
        turns = np.flatnonzero(steps < 0 if (steps < 0).any() else steps == 0)
        if turns.size:
            second = indexes[turns[len(turns) // 2] + 1 :]
            utc[second] = later[second]
        else:
            warnings.append(taken_as_first(times.cells[indexes[0]], clock))
    return utc, warnings


def taken_as_first(cell: TimeCell, clock: tzinfo) -> Problem:
    return cell.problem(f"comes twice in {clock}, as the clocks go back. It was read as the first.")


def _offset(clock: tzinfo, wall: int, fold: int = 0) -> int:
    local = (_EPOCH + timedelta(seconds=wall)).replace(tzinfo=clock, fold=fold)
    return int((local.utcoffset() or timedelta()).total_seconds())
