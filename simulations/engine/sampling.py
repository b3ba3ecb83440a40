"""What the methods share: working in blocks, and the dollars of a number of assessed hours."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .inputs import Profile, Range, Settings
from .limits import BLOCK

Floats = NDArray[np.floating[Any]]
Counts = NDArray[np.int64]
Progress = Callable[[float], None]


class Sample(NamedTuple):
    outcomes: Floats  # a row for each year, and a column for each repeat (one, if the method has none)
    spare: Floats  # room for a sorted copy
    capped: int  # outcomes whose gross charges passed the stop-loss


def part(progress: Progress, start: float, end: float) -> Progress:
    """Report one step's 0..1 as start..end of the whole."""
    return lambda done: progress(min(end, start + (end - start) * done))


def blocks(count: int, width: int = 1, progress: Progress | None = None) -> Iterator[slice]:
    """Split `count` rows of `width` values, and report after each block."""
    step = max(1, BLOCK // max(1, width))
    for start in range(0, count, step):
        stop = min(count, start + step)
        yield slice(start, stop)
        if progress:
            progress(stop / count)


def assessed_ranges(profile: Profile) -> list[tuple[Range, float]]:
    """The ranges that can have an emergency, each with its share of the year's hours."""
    total = sum(row.hours for row in profile.ranges)
    return [(row, row.hours / total) for row in profile.ranges if row.hours and row.pah_probability]


def with_remainder(shares: list[float]) -> list[float]:
    return [*shares, max(0.0, 1 - sum(shares))]


def settle(charges: Floats, bonuses: Floats, settings: Settings) -> Sample:
    """Independent years' outcomes, from their gross charges and bonuses in $/MW."""
    cap = np.inf if settings.stop_loss is None else settings.stop_loss
    net = (np.minimum(charges, cap) - bonuses) * settings.per_day_after_tax
    return Sample(net[:, None], np.empty_like(net), int(np.count_nonzero(charges > cap)))


def assess(
    rng: np.random.Generator, row: Range, counts: Counts, settings: Settings, progress: Progress
) -> tuple[Floats, Floats]:
    """Gross charges and bonuses in $/MW, for each of `counts` numbers of assessed hours in one range."""
    if row.outputs:
        short, excess = _by_output(rng, row, counts, progress)
    else:
        out = rng.binomial(counts, row.outage_probability)
        running = counts - out
        short = _sum_of_ratios(rng, row, out)
        excess = running * settings.available_output - _sum_of_ratios(rng, row, running)
    progress(1.0)
    return short * settings.charge_rate, excess * settings.paid_bonus_rate


def _sum_of_ratios(rng: np.random.Generator, row: Range, counts: Counts) -> Floats:
    """A sum of n normal ratios is one normal."""
    spread = np.sqrt(counts) * (row.balancing_sd or 0.0)
    total: Floats = counts * (row.balancing_mean or 0.0) + spread * rng.standard_normal(len(counts))
    return total


def _by_output(
    rng: np.random.Generator, row: Range, counts: Counts, progress: Progress
) -> tuple[Floats, Floats]:
    """Shortfall and excess have no such shortcut, so each assessed hour is drawn; the others never are."""
    outputs = np.array(row.outputs)
    short, excess = np.zeros(len(counts)), np.zeros(len(counts))
    owners = np.flatnonzero(counts)
    ends = np.cumsum(counts[owners])
    starts = ends - counts[owners]
    for block in blocks(int(counts.sum()), progress=progress):
        size = block.stop - block.start
        gap = rng.normal(row.balancing_mean or 0.0, row.balancing_sd or 0.0, size)
        gap -= outputs[rng.integers(len(outputs), size=size)]
        # An owner's hours may begin in an earlier block, or end in a later one.
        here = slice(np.searchsorted(ends, block.start, "right"), np.searchsorted(starts, block.stop))
        offsets = np.maximum(starts[here] - block.start, 0)
        short[owners[here]] += np.add.reduceat(np.maximum(gap, 0), offsets)
        excess[owners[here]] -= np.add.reduceat(np.minimum(gap, 0), offsets)
    return short, excess
