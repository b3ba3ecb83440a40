"""One cell's date and time, as far as the cell alone can tell."""

import calendar
import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from msoc_review.tables.clocks import parse_offset

DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569  # 1970-01-01 as a spreadsheet's day number.
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)
}
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
    r"|[0-9]{1,2}[- ][a-z]{3,9}\.?[- ][0-9]{2,4}"
    r"|[a-z]{3,9}\.? [0-9]{1,2},? [0-9]{4})"
    r"(?:(?:t|,? |:)(.+))?"
)
# As in EIA's 2024-01-31T18 and 2024-01-31T13-05. Other offsets are more likely a range of hours.
_HOUR_ALONE = re.compile(r"([0-9]{2})(z|\+00(?::?00)?|-0[4-8](?::?00)?)?")
_TIME = re.compile(r"([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?)? ?(?:([ap])\.?m\.?)?(.*)")
_COMPACT = re.compile(
    r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})(?:[t ]?([0-9]{2}):?([0-9]{2})?:?([0-9]{2})?(.*))?"
)
_SERIAL = re.compile(r"[1-7][0-9]{4}(?:[.,][0-9]+)?|[1-7][.,][0-9]+e\+?0?4")
_GROUPED_SERIAL = re.compile(r"[1-7][0-9](?:,[0-9]{3}\.|\.[0-9]{3},| [0-9]{3}[.,])[0-9]+")
_UNIX = re.compile(r"([0-9]{9}|1[0-8][0-9]{8})(?:\.0+)?")


class Stamp(NamedTuple):
    """Seconds since 1970 on the writer's clock. The two differ only for a date such as 01/02/2024."""

    month_first: int | None
    day_first: int | None
    offset: int | None = None  # Seconds east of UTC, if the cell says.
    has_time: bool = True
    in_hundredths: bool = False  # A day number with two decimals at most.


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:80]).lower().split()).removeprefix("'")


def bare_date(text: str) -> str:
    """A date without the midnight that a spreadsheet adds, so that a time can follow. Other text stays."""
    stamp = parse_stamp(text)
    seconds = None if stamp is None else stamp.day_first if stamp.month_first is None else stamp.month_first
    if seconds is None or seconds % DAY:
        return text
    match = _DATE.fullmatch(_tidy(text))
    return match[1] if match else date.fromordinal(_EPOCH + seconds // DAY).isoformat()


def parse_stamp(text: str) -> Stamp | None:
    text = _tidy(text)
    if match := _DATE.fullmatch(text):
        hour = _HOUR_ALONE.fullmatch(match[2] or "")
        return _stamp(match[1], f"{hour[1]}:00{hour[2] or ''}" if hour else match[2])
    if match := _UNIX.fullmatch(text):
        return Stamp(int(match[1]), int(match[1]), 0)
    if _GROUPED_SERIAL.fullmatch(text):
        text = text[:2] + text[3:]
    if _SERIAL.fullmatch(text):
        # Five decimals of a day are good to a second, and readings fall on whole minutes.
        days = float(text.replace(",", ".")) - _EXCEL_EPOCH
        seconds = round(days * 1440) * 60
        return Stamp(seconds, seconds, None, not text.isdigit(), abs(days - round(days, 2)) < 1e-8)
    if match := _COMPACT.fullmatch(text):
        time = f"{match[4]}:{match[5] or '00'}:{match[6] or '00'}{match[7]}" if match[4] else None
        return _stamp("-".join(match.group(1, 2, 3)), time)
    return None


def _stamp(day: str, time: str | None) -> Stamp | None:
    month_first, day_first = _midnights(day)
    clock = _time_of_day(time) if time else (0, None)
    if clock is None or (month_first is None and day_first is None):
        return None
    seconds, offset = clock
    return Stamp(
        None if month_first is None else month_first + seconds,
        None if day_first is None else day_first + seconds,
        offset,
        bool(time),
    )


@lru_cache(maxsize=4096)
def _midnights(text: str) -> tuple[int | None, int | None]:
    first, second, third = re.findall("[0-9]+|[a-z]+", text)
    if first.isalpha():
        only = _midnight(third, _MONTHS.get(first, 0), int(second))
    elif second.isalpha():
        only = _midnight(third, _MONTHS.get(second, 0), int(first))
    elif len(first) == 4:
        only = _midnight(first, int(second), int(third))
    else:
        return _midnight(third, int(first), int(second)), _midnight(third, int(second), int(first))
    return only, only


def _midnight(written_year: str, month: int, day: int) -> int | None:
    year = int(written_year)
    if len(written_year) == 2:
        year += 2000 if year < 69 else 1900
    if 1900 <= year < 2100 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
        return (date(year, month, day).toordinal() - _EPOCH) * DAY
    return None


@lru_cache(maxsize=4096)
def _time_of_day(text: str) -> tuple[int, int | None] | None:
    match = _TIME.fullmatch(text)
    if not match or not (match[2] or match[4]):
        return None
    hour, zone = int(match[1]), match[5].strip()
    if match[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    seconds = hour * 3600 + int(match[2] or 0) * 60 + round(float((match[3] or "0").replace(",", ".")))
    offset = parse_offset(zone) if zone else None
    return None if seconds > DAY or (zone and offset is None) else (seconds, offset)
