"""The airport reports that station files quote. Always in UTC and °C, they show a file's clock and unit."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import tzinfo

import numpy as np

from msoc_review.tables.clocks import fixed
from msoc_review.tables.times import HOUR, Seconds, moment

from .series_table import Floats

_SAMPLE = 2000
_AGREEMENT = 0.95
_STRAYS = 5  # Reports that were filed under the wrong hour.
_ISSUED = re.compile(r"\b[A-Z][A-Z0-9]{3} ([0-3][0-9])([0-2][0-9])([0-5][0-9])Z\b")
_TEMPERATURE = re.compile(r" (M?[0-9]{2})/(?:M?[0-9]{2})? ")


def _matches(pattern: re.Pattern[str], reports: Sequence[str]) -> Iterator[tuple[int, re.Match[str]]]:
    for index in range(0, len(reports), len(reports) // _SAMPLE + 1):
        if match := pattern.search(reports[index]):
            yield index, match


def offsets(reports: Sequence[str], wall: Seconds) -> Counter[int]:
    """How many reports put the file's clock at each offset from UTC."""
    votes: Counter[int] = Counter()
    for index, match in _matches(_ISSUED, reports):
        day, hour, minute = map(int, match.groups())
        ahead = round((int(wall[index]) - hour * HOUR - minute * 60) / 1800) * 1800
        offset = (ahead + 12 * HOUR) % (24 * HOUR) - 12 * HOUR
        if moment(wall[index] - offset).day == day:
            votes[offset] += 1
    return votes


def steady_clock(votes: Counter[int]) -> tzinfo | None:
    for offset, agreeing in votes.most_common(1):
        follows_daylight_saving = max(votes[offset - HOUR], votes[offset + HOUR]) > _STRAYS
        if agreeing >= _AGREEMENT * votes.total() and not follows_daylight_saving:
            return fixed(offset)
    return None


def contradict(reports: Sequence[str], utc: Seconds) -> bool:
    votes = offsets(reports, utc)
    return votes.total() - votes[0] > max(_STRAYS, (1 - _AGREEMENT) * votes.total())


def unit(reports: Sequence[str], values: Floats) -> str | None:
    pairs = [(values[at], float(match[1].replace("M", "-"))) for at, match in _matches(_TEMPERATURE, reports)]
    written, celsius = np.array([pair for pair in pairs if not np.isnan(pair[0])]).reshape(-1, 2).T
    for name, in_celsius in (("C", written), ("F", (written - 32) / 1.8)):
        if len(celsius) and np.mean(np.abs(in_celsius - celsius) <= 1) >= _AGREEMENT:
            return name
    return None
