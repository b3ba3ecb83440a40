"""What emergency logs and outage records share: rows with a start and an end, and the period they cover."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

import numpy as np

from msoc_review.tables.clocks import clock_in
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import Table
from msoc_review.tables.times import HOUR, Seconds, TimeCell, Times, read_times, taken_as_first, utc_bounds
from msoc_review.tables.values import BadValue

from .event_table import EventTable
from .reading import IN_EACH_CELL, BadHistory, Clock, choose_clock
from .series_table import Floats
from .stated import CLOCK_COLUMNS, with_clock_column

Cover = tuple[date, date]


@dataclass(frozen=True, slots=True)
class Events:
    """One file's rows, with their times in UTC."""

    table: Table
    starts: Seconds
    ends: Seconds
    clock: Clock


def timed(
    table: EventTable, *, given: tzinfo | None = None, usual: Clock | None = None, longest_days: int
) -> Events:
    """Raises `BadTable` with the table's own errors too. An end of None is read as the start."""
    rows = [row for row in table.rows if {"start", "end"} <= row.values.keys()]
    if not rows:
        table.raise_errors()
        return Events(table, np.zeros(0, np.int64), np.zeros(0, np.int64), usual or IN_EACH_CELL)
    cells = [
        TimeCell(row.values[name] or row.values["start"], row.number, name)
        for row in rows
        for name in ("start", "end")
    ]
    try:
        times = read_times(cells)
        times, stated = on_stated_clock(table, times)
        if not (stated or usual or given):
            table.raise_errors()
        clock = choose_clock(stated or usual, given, table.warnings)
        first, last = utc_bounds(times, clock.zone)
        table.warnings.extend(times.warnings)
    except BadTable as error:
        raise BadTable(dict.fromkeys([*table.errors, *error.errors])) from None
    # An event may start in the first of autumn's repeated hours and end in the second.
    starts, ends = first[::2], np.where(first[1::2] < first[::2], last[1::2], first[1::2])
    unsure = first != last
    unsure[1::2] &= ends == first[1::2]
    table.warnings.extend(taken_as_first(cells[index], clock.zone) for index in np.flatnonzero(unsure))
    for wrong, message in (
        (ends < starts, "is before the start."),
        (
            ends - starts > longest_days * 24 * HOUR,
            f"is over {longest_days:,} days after the start. Check the date.",
        ),
    ):
        table.errors.extend(cells[2 * index + 1].problem(message) for index in np.flatnonzero(wrong))
    table.raise_errors()
    return Events(table, starts, ends, clock)


def on_stated_clock(table: EventTable, times: Times) -> tuple[Times, Clock | None]:
    """The cells' own offsets come first, then the headings, a column of clocks and a title."""
    if not times.needs_clock:
        return times, IN_EACH_CELL
    clock, column = (
        _heading_clock(table),
        next((each for each in table.headings if each in CLOCK_COLUMNS), ""),
    )
    if column and not clock:
        texts = {row: values.get(column) or "" for row, values in table.rows}
        times, clock = with_clock_column(
            times, table.headings[column], [texts[each.row] for each in times.cells]
        )
    return times, (clock or table.title_clock) if times.needs_clock else IN_EACH_CELL


def _heading_clock(table: Table) -> Clock | None:
    try:
        zones = {clock_in(table.headings.get(name, "")) for name in ("start", "end")} - {None}
    except BadValue as error:
        raise BadTable.because(str(error)) from None
    if len(zones) > 1:
        raise BadTable([Problem("The start and the end must be on one clock.", None, "end")])
    return next((Clock(zone, "from the heading") for zone in zones if zone), None)


def joined(parts: Sequence[Events]) -> tuple[Seconds, Seconds]:
    return np.concatenate([part.starts for part in parts]), np.concatenate([part.ends for part in parts])


def cover_seconds(cover: Cover, clock: tzinfo) -> list[int]:
    """From the start of the first day to the end of the last."""
    first, last = cover
    if not 1900 <= first.year <= last.year < 2100 or last < first:
        raise BadHistory([f"The period covered, {first} to {last}, must run forwards, within 1900 to 2099."])
    return [
        int(datetime.combine(day, time(), clock).timestamp()) for day in (first, last + timedelta(days=1))
    ]


def stretches(starts: Seconds, ends: Seconds, *weights: Floats) -> tuple[Seconds, list[Floats]]:
    """The times at which any event starts or ends, and each weight's total from one such time to the next."""
    edges, at = np.unique(np.concatenate([starts, ends]), return_inverse=True)
    changes = (np.bincount(at, np.concatenate([weight, -weight]), len(edges)) for weight in weights)
    return edges, [change.cumsum()[:-1].round(9) for change in changes]


def by_hour(starts: Seconds, ends: Seconds) -> tuple[Seconds, Seconds, Floats]:
    """Stretches cut at each full hour: each piece's stretch, hour since 1970 and share of that hour."""
    pieces = (ends - 1) // HOUR - starts // HOUR + 1
    owner = np.repeat(np.arange(len(starts)), pieces)
    hours = starts[owner] // HOUR + np.arange(len(owner)) - (pieces.cumsum() - pieces)[owner]
    seconds = np.minimum(ends[owner], (hours + 1) * HOUR) - np.maximum(starts[owner], hours * HOUR)
    return owner, hours, seconds / HOUR
