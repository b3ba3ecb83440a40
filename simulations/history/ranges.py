"""The temperature ranges of a profile built from history."""

from collections.abc import Iterable

import numpy as np

from msoc_review.tables.times import HOUR, Seconds

from .series_table import Floats
from .weather import EDGES_F, Weather

BOUNDS = tuple(zip((None, *EDGES_F), (*EDGES_F, None), strict=True))


def total_by_range(range_of: Seconds, weights: Floats | None = None) -> Floats:
    return np.bincount(range_of, weights, len(BOUNDS)).astype(np.float64)


def ratio(part: Floats, whole: Floats) -> Floats:
    """0 where there is no whole."""
    return part / np.where(whole > 0, whole, np.inf)


def hours_within(weather: Weather, first: int, last: int) -> Floats:
    """By range. An hour that the period cuts counts in part."""
    starts = weather.hours * HOUR
    inside = np.minimum(starts + HOUR, last) - np.maximum(starts, first)
    return total_by_range(weather.range_of, np.maximum(inside, 0) / HOUR)


def describe(chosen: Iterable[bool]) -> str:
    """The chosen ranges in words, with neighbours joined."""
    edges = np.flatnonzero(np.diff([0, *map(int, chosen), 0])).reshape(-1, 2)
    return ", ".join(range_name(BOUNDS[first][0], BOUNDS[end - 1][1]) for first, end in edges)


def range_name(low: float | None, high: float | None) -> str:
    if low is None:
        return "any temperature" if high is None else f"up to {high:g} °F"
    return f"above {low:g} °F" if high is None else f"{low:g} to {high:g} °F"
