"""The RTO's load and its performance assessment intervals (PAIs), for the balancing ratio."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from decimal import Decimal
from functools import partial
from itertools import compress
from typing import TypeVar

import numpy as np

from msoc_review.tables import limits
from msoc_review.tables.clocks import EASTERN, parse_clock
from msoc_review.tables.columns import Column
from msoc_review.tables.files import Source, read_grids
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import NO_ROWS, REQUIRED, Table
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.stamps import parse_stamp
from msoc_review.tables.times import (
    HOUR,
    Seconds,
    TimeCell,
    Times,
    counted_from_midnight,
    on_the_mark,
    read_times,
    reading_length,
    starts_from_ends,
    to_utc,
)
from msoc_review.tables.values import BadValue, quoted
from offers.rules.analyses.balancing import INTERVAL, Intervals, Load
from simulations.history import emergencies
from simulations.history.areas import split_areas
from simulations.history.event_table import EventTable, drop_rows, scan_events
from simulations.history.events import on_stated_clock, timed
from simulations.history.megawatts import require_megawatts
from simulations.history.one_series import parting_column
from simulations.history.reading import Clock, Question, choose_clock, count
from simulations.history.series_table import SeriesTable, find_series
from simulations.history.several import listed
from simulations.history.time_columns import BEGINNING, is_time_heading, name_of

V = TypeVar("V", float, Decimal)

_LOAD = re.compile(r"(load|demand)(?!area|zone|type)")
_MAYBE_LOAD = re.compile(r"(pjm|rto|total|actual|metered)*(mwh?|value)?|d")  # EIA heads demand D.
_AREAS = ("loadarea", "area", "zone", "loadzone", "region", "balancingauthority", "ba", "respondent", "subba")
_SUMMARIES = ("total", "sum", "average", "mean")
_LONGEST_DAYS = 31

_LOG = {column.name: column for column in emergencies.COLUMNS}
_START_ALSO = ("interval", "interval start", "time", "timestamp", "datetime", "datetime beginning ept")
_INTERVAL_COLUMNS: Sequence[Column] = (
    replace(_LOG["start"], aliases=(*_LOG["start"].aliases, *_START_ALSO)),
    _LOG["balancing_ratio"],
    replace(_LOG["end"], required=False),
    replace(_LOG["area"], required=False, default=["RTO"]),
    _LOG["action"],
    _LOG["drill"],
)


@dataclass(frozen=True)
class LoadFile(Load):
    column: str  # The heading that was read.
    warnings: list[Problem]


@dataclass(frozen=True)
class IntervalFile(Intervals):
    warnings: list[Problem]


def read_load(
    source: Source, *, tz: str | tzinfo | None, column: str | None = None, hour_ending: bool = False
) -> LoadFile:
    """Raises `BadTable`. What the file says of its clock and its stamps outranks `tz` and `hour_ending`."""
    table = _find_load(source, (column or "").strip())
    _keep_the_rto(table)
    _keep_the_demand(table)
    are_ends = _stamps_mark_the_end(table, hour_ending)
    table.time = table.time._replace(are_ends=are_ends)
    _require_one_series(table)
    table.drop_format_unit("MW")
    times, values, _ = table.read()
    clock = _clock(table, times, tz)
    times = on_the_mark(counted_from_midnight(times, clock))
    seconds = _length_of_a_reading(times)
    require_megawatts(table, "Load", times.wall)
    if are_ends and seconds < HOUR:
        table.warnings.append(Problem(f"Each time was read as the end of its {seconds // 60} minutes."))
    if not are_ends and (late := [cell for cell in times.cells if "24:00" in cell.text]):
        table.warnings.append(
            late[0].problem("suggests hour-ending times, but they were read as beginnings.")
        )

    usable = values > 0
    if not usable.any():
        raise BadTable([Problem("No row has a load above 0.", None, table.value_heading)])
    for wrong, what in ((np.isnan(values), "No load is given"), (values <= 0, "The load is 0 or less")):
        if wrong.any():
            message = f"{what} in {count(int(wrong.sum()), 'row')}, from this one on. That is read as a gap."
            table.warnings.append(Problem(message, times.cells[int(wrong.argmax())].row, table.value_heading))
    starts, repeats = (starts_from_ends if are_ends else to_utc)(times, clock)
    table.warnings += repeats
    entries = zip(starts.tolist(), values.tolist(), times.cells, strict=True)
    mw = _once_each(compress(entries, usable), table.warnings)
    return LoadFile(mw, seconds, table.value_heading, table.warnings)


def read_intervals(source: Source) -> IntervalFile:
    """Raises `BadTable`. A row is one five-minute PAI, or with an `end`, every PAI up to then."""
    table = scan_events(source, _INTERVAL_COLUMNS, is_label=emergencies.is_remark)
    if [error.message for error in table.errors] == [NO_ROWS]:  # Most years have none.
        return IntervalFile({}, [*table.warnings, Problem("The file lists no PAIs.")])
    _drop_notes(table)
    if emergencies.leave_out_drills(table) and not (table.rows or table.errors):
        return IntervalFile({}, table.warnings)
    starts, ends = _periods(table)
    pais: list[tuple[int, Decimal, TimeCell]] = []
    local, widened = [], []
    for (row, values), start, end in zip(table.rows, starts.tolist(), ends.tolist(), strict=True):
        cell = TimeCell(values["start"], row, "start")
        if "RTO" not in values["area"]:
            local.append(row)
        elif start == end:
            table.errors.append(cell.problem("is also the row's end. A PAI lasts five minutes."))
        elif start % INTERVAL and "end" not in table.headings:
            table.errors.append(cell.problem("is off the marks on which five-minute intervals start."))
        else:
            if start % INTERVAL or end % INTERVAL:  # An emergency is declared and lifted at any minute.
                widened.append(row)
            touched = range(start - start % INTERVAL, end, INTERVAL)
            pais += [(at, values["balancing_ratio"], cell) for at in touched]
            if len(pais) > limits.MAX_ROWS:
                raise BadTable.because(f"The file spans more than {limits.MAX_ROWS:,} intervals.", row)
    table.raise_errors()
    if local:
        message = f"Only RTO-wide PAIs count, which leaves out {count(len(local), 'row')} from this one on."
        table.warnings.append(Problem(message, local[0], "area"))
    if widened:
        message = (
            f"A time is off the five-minute marks in {count(len(widened), 'row')}, from this one on. "
            "Every interval that such a row touches counts as a PAI."
        )
        table.warnings.append(Problem(message, widened[0]))
    if "end" not in table.headings and len(starts) > 1 and not (starts % HOUR).any():
        message = (
            "Every row starts on the hour, and each was read as one five-minute PAI. "
            "If the rows are whole hours, add a column named end."
        )
        table.warnings.append(Problem(message))
    return IntervalFile(_once_each(pais, table.warnings), table.warnings)


def _fit(heading: str, wanted: str) -> int | None:
    name, key = name_of(heading), spelling_key(heading)
    if not name or is_time_heading(heading):
        return None
    if wanted:  # The unit in brackets may be left off.
        return 0 if key == spelling_key(wanted) else 1 if name == spelling_key(wanted) else None
    if _LOAD.search(name):
        return 2 if "forecast" in key else 0
    return 1 if _MAYBE_LOAD.fullmatch(name) else None


def _find_load(source: Source, wanted: str) -> SeriesTable:
    def rank(heading: str) -> int | None:
        # A heading that fits less well still finds the table, so that its columns can be named.
        fits = (_fit(heading, wanted), _fit(heading, ""))
        return fits[0] if fits[0] is not None else None if fits[1] is None else 8

    grids = read_grids(source, lambda text: is_time_heading(text) or rank(text) is not None)
    find = partial(find_series, grids, wanted="time and load_mw")
    try:
        table = find(rank)
    except BadTable as error:
        try:
            table = find(lambda heading: None if is_time_heading(heading) or not name_of(heading) else 9)
        except BadTable:
            raise error from None
    fits = [(fit, each) for each in table.headings if (fit := _fit(each, wanted)) is not None]
    best = [each for fit, each in fits if fit == min(fits)[0] < 2]
    if len(best) == 1:
        return table
    if best:
        message = f"Several columns could be the load: {listed(each for _, each in fits)}."
    else:
        others = listed(each for each in table.headings if each and not is_time_heading(each))
        message = f"No column is headed {quoted(wanted) if wanted else 'as the load'}. The file has {others}."
    raise BadTable.because(f"{message} Give the one to read as the load column.")


def _keep_the_rto(table: SeriesTable) -> None:
    """PJM's and EIA's downloads have a row for each area in each hour."""
    areas = table.column(*_AREAS)
    names = sorted(set(areas) - {""})
    whole = {name for name in names if split_areas(name) == ["RTO"]}
    if len(names) > 1 and not whole:
        raise BadTable.because(f"The file has the load of {listed(names)}, but no rows for the whole RTO.")
    if len(names) > len(whole) > 0:
        table.lines = [line for line, area in zip(table.lines, areas, strict=True) if area in whole]
        table.warnings.append(Problem(f"Only the rows for {listed(sorted(whole))} were read."))
    elif names and not whole:
        table.warnings.append(Problem(f"The load is for {listed(names)}. The ratio needs the whole RTO's."))


def _keep_the_demand(table: SeriesTable) -> None:
    """EIA's API has a row each for demand (D), its forecast, generation and interchange."""
    kinds = (table.column("type") or table.column("typename")) if table.time.publisher else []
    kinds = ["D" if kind == "Demand" else kind for kind in kinds]
    if kinds and "D" not in kinds:
        raise BadTable.because(f'The column "type" has {listed(sorted(set(kinds)))}, but no demand (D).')
    if len(set(kinds)) > 1:
        table.lines = [line for line, kind in zip(table.lines, kinds, strict=True) if kind == "D"]
        table.warnings.append(Problem('Only the rows for demand, "D" in the column "type", were read.'))


def _require_one_series(table: SeriesTable) -> None:
    if (at := parting_column(table)) is not None:
        heading, names = quoted(table.headings[at]), listed(sorted(set(table.texts(at))))
        raise BadTable.because(f"The column {heading} shows several series: {names}. Keep the rows of one.")


def _stamps_mark_the_end(table: SeriesTable, given: bool) -> bool:
    heading = table.headings[table.time.at[-1]]
    if table.time.are_ends:
        return True
    if given and BEGINNING.search(spelling_key(heading)):
        table.warnings.append(Problem(f"Hour ending was not applied: the heading is {quoted(heading)}."))
        return False
    return given


def _clock(table: SeriesTable, times: Times, tz: str | tzinfo | None) -> tzinfo:
    try:
        given = (parse_clock(tz) if isinstance(tz, str) else tz) if tz else None
        return choose_clock(table.clock(times), given, table.warnings).zone
    except (BadValue, Question) as error:
        raise BadTable.because(str(error)) from None


def _length_of_a_reading(times: Times) -> int:
    walls, first_at = np.unique(times.wall, return_index=True)
    gaps = np.diff(walls)
    seconds = reading_length(times)
    if HOUR % seconds or seconds % INTERVAL:
        apart = count(seconds / 60, "minute")
        raise BadTable.because(f"The readings are {apart} apart. Give hourly or five-minute load.")
    if (stray := np.flatnonzero(times.wall % seconds)).size:
        message = f"is not on a mark of {seconds // 60} minutes, the length of the file's readings."
        raise BadTable(times.cells[index].problem(message) for index in stray[: limits.MAX_ERRORS])
    # One gap of an hour is a gap. Several in a row are hourly readings, which would count for too little.
    hourly = np.flatnonzero((gaps[:-2] == HOUR) & (gaps[1:-1] == HOUR) & (gaps[2:] == HOUR))
    if seconds < HOUR and hourly.size:
        message = f"starts hourly readings, but others last {seconds // 60} minutes. Give one kind."
        raise BadTable([times.cells[first_at[hourly[0]]].problem(message)])
    return seconds


def _once_each(entries: Iterable[tuple[int, V, TimeCell]], warnings: list[Problem]) -> dict[int, V]:
    kept: dict[int, tuple[V, int]] = {}
    repeats: dict[int, None] = {}
    errors: dict[int, Problem] = {}
    for start, value, cell in entries:
        earlier, row = kept.setdefault(start, (value, cell.row))
        if earlier != value and len(errors) < limits.MAX_ERRORS:
            errors[cell.row] = cell.problem(f"repeats a time of row {row} with another value. Keep one.")
        elif row != cell.row:
            repeats[cell.row] = None
    if errors:
        raise BadTable(errors.values(), warnings)
    if repeats:
        message = f"An earlier time is repeated in {count(len(repeats), 'row')}, from this one on."
        warnings.append(Problem(f"{message} Each time counts once.", min(repeats)))
    return {start: value for start, (value, _) in kept.items()}


def _drop_notes(table: Table) -> None:
    """The table reader finds notes only below three columns or more. Here the start tells them apart."""
    while len(table.rows) > 1:
        row, values = table.rows[-1]
        start = values.get("start", "0")
        is_alone = Problem(REQUIRED, row, "balancing_ratio") in table.errors
        if start[0].isdigit() or parse_stamp(start) or not (is_alone or name_of(start) in _SUMMARIES):
            return
        drop_rows(table, {row})
        table.warnings.append(Problem("The row looks like a note or a total, so it was not read.", row))


def _periods(table: EventTable) -> tuple[Seconds, Seconds]:
    """Each row's start and end. Raises `BadTable` with the table's own errors too."""
    if "end" in table.headings:
        for row, values in table.rows:
            if values.get("end", "") is None:
                table.errors.append(Problem(REQUIRED, row, "end"))
                del values["end"]
        events = timed(table, usual=Clock(EASTERN, "as the format defines"), longest_days=_LONGEST_DAYS)
        return events.starts, events.ends
    cells = [TimeCell(values["start"], row, "start") for row, values in table.rows if "start" in values]
    if not cells:
        table.raise_errors()
    try:
        times = read_times(cells)
        table.warnings.extend(times.warnings)
        times, stated = on_stated_clock(table, times)
        starts, warnings = to_utc(times, stated.zone if stated else EASTERN)
    except BadTable as error:
        table.errors.extend(error.errors)
    table.raise_errors()
    table.warnings.extend(warnings)
    if "ending" in spelling_key(table.headings["start"]):
        return starts - INTERVAL, starts
    return starts, starts + INTERVAL
