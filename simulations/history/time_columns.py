"""Which columns of a series hold its times, and whether those mark the start or the end of a reading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from msoc_review.tables import split_times
from msoc_review.tables.grid import Line
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.stamps import DAY, parse_stamp
from msoc_review.tables.times import HOUR, TimeCell, Times, read_times

_TIME_HEADING = re.compile(
    r"(observation|obs|local|utc|gmt|[ec][sdp]t|data|opr|operating|market|delivery|trade)?"
    r"(date(and)?time|timestamp|date|time|valid|dt|hour|hr|he|unixtime|interval|period|start|end)"
    r"(beginning|begin|ending|start|end|time|atendofhour|number|ofday"
    r"|local|lst|iso|utc|gmt|[ec][sdp]t|et|eastern|[0-9])*"
)
_DATE_PARTS = ("year", "month", "day")
_SHORT = {"yr": "year", "mo": "month", "dy": "day"}
_RANGE = re.compile(r"([0-9]{1,2})(:[0-9]{2})? ?[-–] ?([0-9]{1,2})(:[0-9]{2})?")
_WITHIN_HOUR = ("interval", "intervalnumber", "period")
_ENDING = re.compile(
    r"^he($|utc|[ec][sdp]t|et)|^end|(hour|time|stamp|hr|interval|period)(end|he$)|endof(hour|interval|period)"
)
_MINUTES = ("minute", "minutes", "min", "mn")
_HALVES = ("ampm", "meridiem")
BEGINNING = re.compile(r"begin|start")
_EIA_LAYOUTS = ({"utctime", "localdate"}, {"period", "respondent"}, {"period", "subba"})
_SAMPLE = 60


@lru_cache(maxsize=4096)
def name_of(heading: str) -> str:
    """Without its note in brackets."""
    return spelling_key(re.split(r"[(\[]", heading[:200])[0])


def is_time_heading(heading: str) -> bool:
    name = name_of(heading)
    return len(name) < 50 and bool(_TIME_HEADING.fullmatch(name))


class TimeColumns(NamedTuple):
    at: list[int]  # One column; or a date, whole or in three parts, and then a time of day.
    minute_at: int | None = None
    are_ends: bool = False
    publisher: str = ""  # If only its layout says that the times are ends.
    half_at: int | None = None  # AM or PM.


def find_time_columns(headings: list[str], rows: list[Line]) -> TimeColumns:
    half_at = next((at for at, heading in enumerate(headings) if name_of(heading) in _HALVES), None)
    return _find(headings, rows)._replace(half_at=half_at)


def _find(headings: list[str], rows: list[Line]) -> TimeColumns:
    """A full stamp, in UTC if there is a choice; else a date and a time of day."""
    names = [_SHORT.get(name, name) for name in map(name_of, headings)]
    full: list[int] = []
    dates: list[int] = []
    rest: list[int] = []
    for at in (at for at, heading in enumerate(headings) if is_time_heading(heading)):
        texts = list(islice(_distinct(rows, at), _SAMPLE))
        stamped = [text for text in texts if parse_stamp(text) and not split_times.is_on_day_zero(text)]
        if any(map(_has_time, stamped)):
            full.append(at)
        elif texts:
            (dates if stamped else rest).append(at)
    if len(full + dates) > 1:  # A few stamps in UTC may all fall on midnight.
        full += [at for at in dates if "utc" in names[at] and "time" in names[at]]
    rest.sort(key=lambda at: names[at] in _WITHIN_HOUR)
    if full or (dates and not rest):
        found = [min(full or dates, key=lambda at: "utc" not in headings[at].casefold())]
    elif rest and dates:
        hours = [at for at in rest if names[at] not in _WITHIN_HOUR] or rest
        found = list(min(product(dates, hours), key=lambda pair: _misfit(*(headings[at] for at in pair))))
    elif rest and set(_DATE_PARTS) <= set(names):
        found = [*map(names.index, _DATE_PARTS), rest[0]]
    elif rest and "day" in names:
        found = [names.index("day"), rest[0]]
    else:
        found = rest[:1] or [next(at for at, heading in enumerate(headings) if is_time_heading(heading))]
    key = spelling_key(headings[found[-1]])
    minute_at = next((at for at, name in enumerate(names) if name in _MINUTES and len(found) > 1), None)
    if minute_at is not None and not all(map(_is_minute, islice(_distinct(rows, minute_at), _SAMPLE))):
        minute_at = None  # A "min" may be the least of something.
    if _ENDING.search(key) or BEGINNING.search(key):
        return TimeColumns(found, minute_at, bool(_ENDING.search(key)))
    if next(_distinct(rows, found[-1]), "").casefold().startswith("he"):
        return TimeColumns(found, minute_at, True)
    if any(layout <= set(names) for layout in _EIA_LAYOUTS):
        return TimeColumns(found, minute_at, True, "EIA")
    numbered = (at for at in rest if _ENDING.search(spelling_key(headings[at])))
    return TimeColumns(
        found, minute_at, any(_agree(rows, found[0], at) for at in numbered if len(found) == 1)
    )


def _misfit(date_heading: str, hour_heading: str) -> tuple[bool, bool]:
    """A date goes with the hour of its own clock, and UTC is best."""
    in_utc = [bool(re.search("utc|gmt", each.casefold())) for each in (date_heading, hour_heading)]
    return in_utc[0] != in_utc[1], not all(in_utc)


def _is_minute(text: str) -> bool:
    return bool(re.fullmatch("[0-5]?[0-9]", split_times.whole(text)))


def _has_time(text: str) -> bool:
    stamp = parse_stamp(text)
    return bool(stamp and (stamp.month_first or stamp.day_first or 0) % DAY)


def _distinct(rows: list[Line], at: int) -> Iterator[str]:
    seen = {""}
    for _, cells in rows:
        if at < len(cells) and (text := str(cells[at]).strip()) not in seen:
            seen.add(text)
            yield text


def _agree(rows: list[Line], stamp_at: int, hour_at: int) -> bool:
    """Whether the stamps show the same hours as a column of hours ending."""
    pairs = [
        (parse_stamp(str(cells[stamp_at])), split_times.whole(str(cells[hour_at])))
        for _, cells in rows[:_SAMPLE]
        if len(cells) > max(stamp_at, hour_at)
    ]
    return bool(pairs) and all(
        stamp
        and re.fullmatch("[0-9]{1,2}", hour)
        and (stamp.month_first or stamp.day_first or 0) % DAY == int(hour) % 24 * HOUR
        for stamp, hour in pairs
    )


def time_texts(lines: Sequence[Line], columns: TimeColumns) -> tuple[list[str], list[str]]:
    """Each row's date and time of day; or its whole stamp, and no times of day."""
    *day_at, last = columns.at
    texts = [str(line.cells[last]).strip() for line in lines]
    if not day_at:
        return _with_halves(texts, lines, columns), []
    days = split_times.dates(
        ["-".join(split_times.whole(str(line.cells[at])) for at in day_at) for line in lines]
    )
    times = split_times.times_of_day(_without_ranges(texts, are_ends=columns.are_ends))
    if (at := columns.minute_at) is not None:
        minutes = (split_times.whole(str(line.cells[at])).zfill(2) for line in lines)
        times = [
            re.sub(":00$", ":", time) + minute if time.count(":") == 1 and time.endswith(":00") else time
            for time, minute in zip(times, minutes, strict=True)
        ]
    return days, _with_halves(times, lines, columns)


def _with_halves(texts: list[str], lines: Sequence[Line], columns: TimeColumns) -> list[str]:
    if (at := columns.half_at) is None:
        return texts
    return [
        text if text[-1:] in ("m", "M") else f"{text} {line.cells[at]}".strip()
        for text, line in zip(texts, lines, strict=True)
    ]


def _without_ranges(texts: list[str], *, are_ends: bool) -> list[str]:
    """Else 11:00-12:00 would be read as a time with an offset."""
    known = {}
    for text in set(texts):
        match = _RANGE.fullmatch(text)
        if not match or (int(match[3]) - int(match[1])) % 24 > 1:
            return texts
        hour, minute = match.group(3, 4) if are_ends else match.group(1, 2)
        is_midnight = are_ends and int(hour) == 0 and int(match[1]) == 23
        known[text] = f"{24 if is_midnight else hour}{minute or ':00'}"
    return [known[text] for text in texts]


def read_time_columns(lines: Sequence[Line], headings: list[str], columns: TimeColumns) -> Times:
    days, hours = time_texts(lines, columns)
    heading, last = headings[columns.at[0]], columns.at[-1]
    if not hours:
        return read_times(
            [TimeCell(day, line.number, heading) for day, line in zip(days, lines, strict=True)]
        )
    written = [split_times.whole(str(line.cells[last])) for line in lines]
    late = [at for at, text in enumerate(written) if text in ("24", "25") and hours[at].startswith(text)]
    if late and not columns.are_ends:
        message = 'Hours run to 24. If each marks the end of its hour, head the column "hour ending".'
        raise BadTable([Problem(message, lines[late[0]].number, headings[last])])
    numbers = None
    if columns.are_ends and all(re.fullmatch(r"[0-9]{1,2}:00(:00)?", each) for each in set(hours)):
        numbers = _numbers(days, hours)
        hours = [f"{24 if number == 25 else number}:00" for number in numbers]
    elif columns.are_ends and not all(map(_is_time_of_day, set(hours) - {"25:00"})):
        hours = ["24:00" if hour == "25:00" else hour for hour in hours]  # The fault lies in another row.
    cells = [
        TimeCell(f"{day} {hour}" if hour else f"{day} (no time)", line.number, heading)
        for day, hour, line in zip(days, hours, lines, strict=True)
    ]
    times = read_times(cells)
    if numbers is None:
        return times
    for at in (at for at, number in enumerate(numbers) if number == 25):
        cells[at] = cells[at]._replace(text=f"{days[at]} 25")
    counted = np.array(numbers)
    return replace(times, wall=times.wall + HOUR * (counted == 25), hour_numbers=counted)


def _is_time_of_day(text: str) -> bool:
    return bool(text and parse_stamp(f"2000-01-01 {text}"))


def _numbers(days: list[str], hours: list[str]) -> list[int]:
    """An hour 25 that stands between hours 2 and 3 is the repeat of hour 2, and not the day's last."""
    numbers = [int(hour.partition(":")[0]) for hour in hours]
    for at in range(1, len(numbers) - 1):
        if (
            numbers[at] == 25
            and days[at - 1] == days[at + 1]
            and {numbers[at - 1], numbers[at + 1]} == {2, 3}
        ):
            numbers[at] = 2
    return numbers
