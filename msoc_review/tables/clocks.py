"""The clock that a file's times are on: an IANA time zone, or a fixed offset from UTC."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from msoc_review.tables.values import BadValue, quoted

EASTERN = ZoneInfo("America/New_York")

_CENTRAL = ZoneInfo("America/Chicago")
_PREVAILING = {"ept": EASTERN, "et": EASTERN, "eastern": EASTERN, "cpt": _CENTRAL, "central": _CENTRAL}
_HOURS = {
    **{"utc": 0, "gmt": 0, "z": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_SPELLED_OUT = re.compile(
    r"(eastern|central|mountain|pacific)[ _]?(standard|daylight|prevailing)(?:[ _]?time)?"
)
_RUN_TOGETHER = re.compile(r"(?<=[a-z])(?=UTC|GMT|[EC][SDP]T)|(?<=UTC|GMT)(?=[A-Za-z])")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])([0-9]{1,2})(?::?([0-5][0-9]))?")
_IN_HEADING = re.compile(
    r"\b(?:africa|america|asia|australia|etc|europe|pacific|us)/[\w/+-]+"
    r"|(?<![a-z])(?:utc|gmt)(?: ?[-+][0-9:]+)?(?![a-z])"
    r"|(?<![a-z])(?:[ec][sdp]t|[mp][sd]t|et|eastern|central)(?![a-z])"
    r"|[-+][0-9]{2}:[0-9]{2}"
)


def parse_offset(text: str) -> int | None:
    """Seconds east of UTC, for `-05:00`, `UTC-5`, `Z` or `EST`."""
    key = text.strip().casefold().replace("−", "-")
    if key in _HOURS:
        return _HOURS[key] * 3600
    match = _OFFSET.fullmatch(key)
    if not match or int(match[2]) > 14:
        return None
    return (int(match[2]) * 3600 + int(match[3] or 0) * 60) * (-1 if match[1] == "-" else 1)


def fixed(seconds: int) -> tzinfo:
    return timezone(timedelta(seconds=seconds)) if seconds else UTC


def _shortened(text: str) -> str:
    """Eastern Standard Time is est."""
    return _SPELLED_OUT.sub(lambda match: f"{match[1][0]}{match[2][0]}t", text.strip().casefold())


def parse_clock(text: str) -> tzinfo:
    if (offset := parse_offset(_shortened(text))) is not None:
        return fixed(offset)
    key = _shortened(text).replace(" ", "_").removesuffix("_time")
    if key in _PREVAILING:
        return _PREVAILING[key]
    if key in _zone_names():
        return ZoneInfo(_zone_names()[key])
    raise BadValue(
        f"{quoted(text)} is not a time zone. Give a name like America/New_York, or an offset like -05:00."
    )


def clock_in(heading: str) -> tzinfo | None:
    """The clock that a heading such as `time (UTC)` or `start_ept` names."""
    match = _IN_HEADING.search(_shortened(_RUN_TOGETHER.sub(" ", heading[:200])).replace("−", "-"))
    return parse_clock(match[0]) if match else None


def standard_time(clock: tzinfo, year: int) -> tzinfo:
    """The clock without its daylight saving."""
    offsets = (datetime(year, month, 1, tzinfo=clock).utcoffset() or timedelta() for month in (1, 7))
    return fixed(int(min(offsets).total_seconds()))


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() - {"localtime"}}
