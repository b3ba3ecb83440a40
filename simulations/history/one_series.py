"""Bringing a table of readings down to one series."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.stamps import DAY, parse_stamp
from msoc_review.tables.times import HOUR, moment

from .reading import count
from .series_table import SeriesTable
from .several import Chooser, listed
from .stated import CLOCK_COLUMNS
from .time_columns import is_time_heading, name_of, time_texts

_MANY = 0.2  # Of the rows. Fewer repeats are corrections or overlapping downloads.


def keep_one_series(
    table: SeriesTable, chooser: Chooser, is_label: Callable[[str], bool], *, may_average: bool = False
) -> None:
    """`is_label` knows the headings that part series. So does any column that tells repeats apart."""
    keep_chosen(table, chooser)
    for at in _others(table):
        if is_label(table.headings[at]):
            chooser.require_one(table.headings[at], table.texts(at))
    if (parting := parting_column(table)) is not None:
        chooser.require_one(table.headings[parting], table.texts(parting))
    chooser.finish()
    _check_repeats(table, may_average=may_average)


def parting_column(table: SeriesTable) -> int | None:
    """The column that best tells apart the rows that share a time, if many do."""
    others = _others(table)
    keys = _time_keys(table) if others else []
    rows = _repeating(keys)
    if len(rows) < max(_MANY * len(keys), 2):
        return None
    often = Counter(keys[row] for row in rows)
    found = []
    for at in others:
        labels = table.texts(at)
        names = {labels[row] for row in rows}
        apart = len({(keys[row], labels[row]) for row in rows})
        if len(names) <= 2 * max(often.values()) and apart > len(often):
            found.append((apart, any(name[:1].isalpha() for name in names), -at))
    return -max(found)[2] if found else None


def keep_chosen(table: SeriesTable, chooser: Chooser) -> None:
    chooser.take_column(table.value_heading)
    if chooser.has_more:
        columns = [(table.headings[at], table.texts(at)) for at in _others(table)]
        table.lines = [table.lines[row] for row in chooser.rows(columns, len(table.lines))]


def _others(table: SeriesTable) -> list[int]:
    taken = (table.value_at, *table.time.at, table.time.minute_at, table.time.half_at)
    return [
        at
        for at, each in enumerate(table.headings)
        if at not in taken and not is_time_heading(each) and name_of(each) not in CLOCK_COLUMNS
    ]


def _time_keys(table: SeriesTable) -> list[tuple[str, ...]]:
    days, hours = time_texts(table.lines, table.time)
    within = table.column("interval", "intervalnumber", "minute")
    return list(zip(days, *filter(None, (hours, within)), strict=True))


def _repeating(keys: list[tuple[str, ...]]) -> list[int]:
    """The rows that share a time, beyond what the clocks going back explain."""
    often = Counter(keys)
    if len(often) == len(keys):
        return []
    shared = {key for key, rows in often.items() if rows > 2 or (rows == 2 and not _may_repeat(key))}
    return [row for row, key in enumerate(keys) if key in shared]


def _may_repeat(key: tuple[str, ...]) -> bool:
    stamp = parse_stamp(" ".join(key[:2])) or parse_stamp(key[0])
    walls = [wall for wall in stamp[:2] if wall is not None] if stamp and stamp.offset is None else []
    return any(
        moment(wall).month in (10, 11) and moment(wall).weekday() == 6 and HOUR <= wall % DAY <= 3 * HOUR
        for wall in walls
    )


def _check_repeats(table: SeriesTable, *, may_average: bool) -> None:
    keys = _time_keys(table)
    if not (rows := _repeating(keys)):
        return
    values, first = table.values([])[0], dict[tuple[str, ...], int]()
    given = (row for row in rows if not np.isnan(values[row]))
    clashes = [row for row in given if values[first.setdefault(keys[row], row)] != values[row]]
    if not clashes:
        return
    found = f"An earlier time has another value in {count(len(clashes), 'row')}, from this one on."
    place = table.lines[clashes[0]].number, table.headings[table.time.at[0]]
    lacks_hours = len(clashes) >= _MANY * len(keys) and all(_is_midnight(key) for key in set(keys))
    if lacks_hours:
        message = f'{found} Every time is midnight. Head the column of hours "hour" or "hour ending".'
        raise BadTable([Problem(f"{message} The headings are {listed(table.headings)}.", *place)])
    if len(clashes) >= max(_MANY * len(keys), 2) and not may_average:
        message = f"{found} Keep the rows of one series, and give each reading its own time."
        raise BadTable([Problem(message, *place)])
    table.warnings.append(Problem(f"{found} Each hour is the mean of its readings.", *place))


def _is_midnight(key: tuple[str, ...]) -> bool:
    stamp = parse_stamp(key[0]) if len(key) == 1 else None
    return bool(stamp and not (stamp.month_first or stamp.day_first or 0) % DAY)
