"""A column of dates and times to seconds since 1970 in UTC.

`read_times` settles what the cells say. `to_utc` then applies the clock, which may come from elsewhere.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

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
_MARK = 300  # Readings fall on five-minute marks.
_DRIFT = 60  # Meters stamp a few seconds late, and some exports end the day at 23:59.
_FILL_DRIFT = 5  # What adding 1/24 row by row leaves behind.
_HUNDREDTH = DAY // 100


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
    warnings: list[Problem] = field(default_factory=list)
    hour_numbers: Seconds | None = None  # If the file numbers each day's hours from 1.

    @property
    def needs_clock(self) -> bool:
        return bool(np.isnan(self.offsets).any())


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
    times = Times(cells, np.array(_settle_order(cells, stamps), dtype=np.int64), offsets)
    return _unrounded(times, in_hundredths=all(stamp.in_hundredths for stamp in stamps))


def _nearest(wall: Seconds, step: int) -> Seconds:
    return (wall + step // 2) // step * step


def _within(wall: Seconds, step: int, seconds: int) -> bool:
    return bool((abs(_nearest(wall, step) - wall) <= seconds).all())


def _unrounded(times: Times, *, in_hundredths: bool) -> Times:
    """The times that a spreadsheet meant. 12:58 for 13:00 would put a reading in the wrong hour."""
    wall = times.wall
    off = wall % _MARK != 0
    if not off.any():
        return times
    if not off.all() and _within(wall, _MARK, _FILL_DRIFT):
        return replace(times, wall=_nearest(wall, _MARK))
    cell = times.cells[int(off.argmax())]
    if in_hundredths and _within(wall, 10 * _HUNDREDTH, 0):
        raise BadTable([cell.problem(f"is a day number with too few decimals to tell the hour. {_ISO}")])
    # Shown as dates, they are told from real times by how many fall on hundredths of a day.
    is_evident = in_hundredths or len(np.unique(wall[off] % HOUR)) >= 3
    if not (is_evident and _within(wall, _HUNDREDTH, 59)):
        return times
    rounded = _nearest(wall, _HUNDREDTH)
    said = "is rounded to a hundredth of a day, as are the other times."
    for step, mark in ((HOUR, "hour"), (HOUR // 2, "half hour"), (HOUR // 4, "quarter hour")):
        if _within(rounded, step, _HUNDREDTH // 2):
            warning = cell.problem(f"{said} Each was read as the nearest {mark}.")
            return replace(times, wall=_nearest(rounded, step), warnings=[warning])
    return replace(times, warnings=[cell.problem(f"{said} Each may be 7 minutes out.")])


def on_the_mark(times: Times) -> Times:
    nearest = _nearest(times.wall, _MARK)
    return replace(times, wall=np.where(abs(nearest - times.wall) <= _DRIFT, nearest, times.wall))


def reading_length(times: Times) -> int:
    """The usual seconds from one reading to the next, and at most an hour."""
    gaps = np.diff(np.unique(times.wall))
    if not (times.wall % HOUR).any() or not gaps.size:
        return HOUR
    lengths, often = np.unique(gaps, return_counts=True)
    return min(int(lengths[often.argmax()]), HOUR)


def counted_from_midnight(times: Times, clock: tzinfo) -> Times:
    """Where the clocks change, hours numbered 1 to 25 or 1 to 23 keep the offset that their day began on."""
    numbers = times.hour_numbers
    if numbers is None:
        return times
    midnights, offsets = times.wall - numbers * HOUR, times.offsets.copy()
    with_25 = set(midnights[numbers == 25].tolist())
    for midnight in np.unique(midnights).tolist():
        before, after = _offset(clock, midnight), _offset(clock, midnight + DAY)
        if before == after and midnight not in with_25:
            continue
        rows = midnights == midnight
        present = set(numbers[rows].tolist())
        if 25 in present and before <= after:
            cell = times.cells[int((rows & (numbers == 25)).argmax())]
            raise BadTable([cell.problem(f"is hour 25, but that day has no extra hour in {clock}.")])
        if 25 in present or (before < after and {2, 3} <= present and 24 not in present):
            offsets[rows] = before
    return replace(times, offsets=offsets, hour_numbers=None)


def _settle_order(cells: Sequence[TimeCell], stamps: list[Stamp]) -> list[int | None]:
    month_first, day_first = [each.month_first for each in stamps], [each.day_first for each in stamps]
    if None in month_first and None in day_first:
        early, late = sorted((month_first.index(None), day_first.index(None)))
        other = f"{quoted(cells[early].text)} in row {cells[early].row}"
        raise BadTable([cells[late].problem(f"orders day and month unlike {other}. {_ISO}")])
    if None in month_first:
        return day_first
    if None not in day_first and month_first != day_first:
        # Readings that run on through midnight one way would leap a month the other way.
        gaps = [np.diff(np.unique(np.array(each))).max(initial=0) for each in (month_first, day_first)]
        if min(gaps) <= HOUR and max(gaps) > 20 * DAY:
            return month_first if gaps[0] < gaps[1] else day_first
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
    earlier, later = utc_bounds(times, clock)
    utc = earlier.copy()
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
    # Sorting by the local time shuffles autumn's two hours together: 01:00, 01:00, 01:05, 01:05.
    seen: dict[int, int] = {}
    often = Counter(times.wall[repeated].tolist())
    for index in np.sort(repeated).tolist():
        if often[times.wall[index]] == 2 and (twin := seen.setdefault(int(utc[index]), index)) != index:
            utc[twin], utc[index] = earlier[index], later[index]
    return utc, warnings


def starts_from_ends(times: Times, clock: tzinfo) -> tuple[Seconds, list[Problem]]:
    """Like `to_utc`, for times that mark the end of each reading.

    They cross a change of the clocks in two ways, and only the right one fits. PJM numbers each hour from
    its start, so spring lacks 03:00 and autumn repeats 02:00. EIA reads the clock at the end, so spring
    lacks 02:00 and autumn repeats 01:00.
    """
    times = on_the_mark(counted_from_midnight(times, clock))
    seconds = reading_length(times)
    readings, errors = [], []
    for on_the_clock in (seconds, 0):
        try:
            utc, warnings = to_utc(replace(times, wall=times.wall - on_the_clock), clock)
            readings.append((utc - (seconds - on_the_clock), warnings))
        except BadTable as error:
            errors = error.errors
    if not readings:
        raise BadTable(errors)
    return max(readings, key=lambda reading: len(np.unique(reading[0])))


def taken_as_first(cell: TimeCell, clock: tzinfo) -> Problem:
    return cell.problem(f"comes twice in {clock}, as the clocks go back. It was read as the first.")


def _offset(clock: tzinfo, wall: int, fold: int = 0) -> int:
    local = (_EPOCH + timedelta(seconds=wall)).replace(tzinfo=clock, fold=fold)
    return int((local.utcoffset() or timedelta()).total_seconds())
