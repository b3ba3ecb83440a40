"""What a file says of its clock and unit away from the headings: in a column, or above the header."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from msoc_review.tables.clocks import clock_in, parse_clock
from msoc_review.tables.grid import Line
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.split_times import whole
from msoc_review.tables.times import Times
from msoc_review.tables.values import BadValue

from .reading import Clock

CLOCK_COLUMNS = ("timezone", "tz", "tzcd", "utcoffset", "gmtoffset")
_OF_THE_CLOCK = re.compile(r"time ?zone|\btimes? (?:are|is|in)\b|\ball times\b", re.IGNORECASE)


def texts_of(lines: Iterable[Line]) -> list[str]:
    return [" ".join(str(cell)[:200] for cell in line.cells[:20]) for line in lines]


def clock_above(preamble: Iterable[Line]) -> Clock | None:
    """As in a title that reads `All times are EST`."""
    zones = set()
    for text in texts_of(preamble):
        if said := _OF_THE_CLOCK.search(text):
            with suppress(BadValue):
                zones.add(clock_in(text[said.end() :]))
    found = [zone for zone in zones if zone]
    return Clock(found[0], "from the lines above the header") if len(found) == 1 else None


def with_clock_column(times: Times, heading: str, texts: Sequence[str]) -> tuple[Times, Clock | None]:
    """The column names one clock, or else gives each row its offset, as EST and EDT do."""
    zones = {}
    for text in dict.fromkeys(filter(None, texts)):
        try:
            zones[text] = parse_clock("UTC" if whole(text) == "0" else text.removesuffix(".0"))
        except BadValue as error:
            raise BadTable([Problem(str(error), times.cells[texts.index(text)].row, heading)]) from None
    if len(set(zones.values())) < 2:
        return times, next((Clock(zone, f"from the column {heading}") for zone in zones.values()), None)
    offsets = {text: zone.utcoffset(None) for text, zone in zones.items()}
    seconds = {text: offset.total_seconds() for text, offset in offsets.items() if offset is not None}
    if lacking := [cell for cell, text in zip(times.cells, texts, strict=True) if text not in seconds]:
        message = "The rows are on several clocks. Give each its offset, such as -05:00, or put all on one."
        raise BadTable([Problem(message, lacking[0].row, heading)])
    given = np.array([seconds[text] for text in texts])
    return replace(times, offsets=np.where(np.isnan(times.offsets), given, times.offsets)), None
