"""A table of events. Its starts and ends may each be one column, or a date and a time of day."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from msoc_review.tables import split_times
from msoc_review.tables.columns import Column, parse_text
from msoc_review.tables.files import Source, read_grids
from msoc_review.tables.header import HeaderFinder
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import REQUIRED, Table, scan_table
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.stamps import parse_stamp

from .reading import Clock
from .stated import CLOCK_COLUMNS, clock_above
from .time_columns import name_of

_CLOCKS = ("", "utc", "ept", "est", "et")
_TIME_OF_DAY = re.compile(r"^(?!.*date).*(time|hour)")
_HOUR_ENDING = re.compile(r"\bhe\b|hour.?ending", re.IGNORECASE)
_LONGEST_CELL = 32_767
_DAY = Column("date", aliases=("day", "event date", "operating day"))


@dataclass(frozen=True, slots=True)
class EventTable(Table):
    title_clock: Clock | None


def _time_column(name: str, *also: str) -> Column:
    parts = ("", "time", "hour", "date", "datetime", "date and time")
    stems = [
        *(
            f"{start} {part}"
            for start in (name, f"event {name}", f"effective {name}", f"outage {name}", *also)
            for part in parts
        ),
        *(f"{part} {name}" for part in parts),
    ]
    return Column(
        name, aliases=tuple(f"{stem} {clock}" for stem in stems for clock in _CLOCKS), required=True
    )


TIME_COLUMNS = (
    _time_column("start", "begin", "from", "start of event"),
    _time_column("end", "to", "stop", "end of event"),
)


def scan_events(
    source: Source,
    columns: Sequence[Column],
    *,
    may_be_open: bool = False,
    is_label: Callable[[str], bool] | None = None,
) -> EventTable:
    """Like `scan_table`. Each heading that `is_label` knows is read too, as a column of that name."""
    finder = HeaderFinder(columns)
    grid, found = finder.find(read_grids(source, finder.is_heading))
    header = found.line
    headings = [str(cell) for cell in header.cells]
    names = {name_of(heading) for heading in headings}
    labels = [each for each in headings if name_of(each) in CLOCK_COLUMNS or (is_label and is_label(each))]
    parse = partial(parse_text, max_length=_LONGEST_CELL)
    wanted = [Column(name, parse) for name in dict.fromkeys(map(name_of, labels))]
    for column in columns:
        present = names & set(map(spelling_key, (column.name, *column.aliases)))
        if column.name == "end" and may_be_open:
            column = replace(column, required=False)
        times = {name for name in present if _TIME_OF_DAY.search(name)}
        if column.name in ("start", "end") and len(times) == 1 < len(present):
            wanted.append(Column(f"{column.name} time", aliases=tuple(times)))
            wanted.append(Column(f"{column.name} minute", aliases=(f"{column.name} min",)))
            column = replace(column, aliases=tuple(present - times))
        wanted.append(column)
    has_day = not names.isdisjoint(map(spelling_key, (_DAY.name, *_DAY.aliases)))
    table = scan_table(source, [*wanted, _DAY] if has_day else wanted)
    if may_be_open and "end" not in table.headings:
        table.errors.append(Problem("This required column is missing.", header.number, "end"))
        table.raise_errors()
    for name in ("start", "end"):
        if f"{name} time" in table.headings and name in table.headings:
            _join(table, name, name, f"{name} time")
        elif "date" in table.headings and name in table.headings:
            _join(table, name, "date", name)
        elif name_of(table.headings.get(name, "")).endswith("date"):
            _require_times(table, name)
    if _HOUR_ENDING.search(table.headings.get("start", "")) and "end" in table.headings:
        message = "An hour ending is a whole hour. Give the times at which each event began and ended."
        table.errors.append(Problem(message, header.number, "start"))
    titles = (line for line in grid.lines if line.number < header.number)
    return EventTable(table.rows, table.errors, table.warnings, table.headings, clock_above(titles))


def _join(table: Table, name: str, day_column: str, time_column: str) -> None:
    rows = [row for row in table.rows if {day_column, time_column} <= row.values.keys()]
    days = split_times.dates([row.values[day_column] or "" for row in rows])
    times = split_times.times_of_day([row.values[time_column] or "" for row in rows])
    for (number, values), day, time in zip(rows, days, times, strict=True):
        if minute := values.get(f"{name} minute"):
            time = f"{time.partition(':')[0]}:{split_times.whole(minute):0>2}"
        if _is_dated(values[time_column] or ""):
            values[name] = values[time_column]
        elif day and time:
            values[name] = f"{day} {time}"
        elif time or (name == day_column and (stamp := parse_stamp(day)) and not stamp.has_time):
            del values[name]
            table.errors.append(Problem(REQUIRED, number, day_column if time else time_column))
    table.headings[name] = f"{table.headings[day_column]} {table.headings[time_column]}"


def _require_times(table: Table, name: str) -> None:
    """A day alone may mean its start or its end."""
    stamps = [(row, parse_stamp(values[name])) for row, values in table.rows if values.get(name)]
    if stamps and all(stamp and not stamp.has_time for _, stamp in stamps):
        message = f'No row has a time of day. Add it, or a column "{name} time".'
        table.errors.append(Problem(message, stamps[0][0], name))


def _is_dated(text: str) -> bool:
    return bool(parse_stamp(text)) and not split_times.is_on_day_zero(text)


def drop_rows(table: Table, numbers: Collection[int]) -> None:
    """With their errors and warnings."""
    table.rows[:] = [row for row in table.rows if row.number not in numbers]
    for problems in (table.errors, table.warnings):
        problems[:] = [problem for problem in problems if problem.row not in numbers]
