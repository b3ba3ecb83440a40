"""Statistics read from outcomes in order."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .ordering import Ordered, Ranks
from .sampling import Floats

HISTOGRAM_BINS = 60


def neighbours(size: int, levels: ArrayLike) -> tuple[Ranks, Floats]:
    """The ranks below and above each level, in two rows; and how far between them it lies."""
    position = np.clip(levels, 0, 1) * (size - 1)
    below = position.astype(np.intp)
    return np.array([below, np.minimum(below + 1, size - 1)]), position - below


def quantiles(ordered: Ordered, levels: ArrayLike) -> Floats:
    """Interpolated between neighbours, as by a spreadsheet's PERCENTILE.INC."""
    ranks, fraction = neighbours(ordered.size, levels)
    low, high = ordered.at(ranks).astype(float)
    values: Floats = low + (high - low) * fraction
    return values


def tail_mean(ordered: Ordered, level: float) -> float:
    """The mean of exactly the worst 1 − level of outcomes; the one on the boundary counts in part."""
    boundary = math.floor(level * ordered.size)
    return float(ordered.at(np.array(boundary))) + ordered.excess(boundary) / ((1 - level) * ordered.size)


def edges_of(ordered: Ordered) -> tuple[Floats, Floats]:
    """The histogram's edges, and the lower ones in the outcomes' own type."""
    edges = np.linspace(float(ordered.least), float(ordered.most), HISTOGRAM_BINS + 1)
    return edges, edges[:-1].astype(ordered.least.dtype)


def histogram(ordered: Ordered) -> dict[str, list[float]]:
    low, high = float(ordered.least), float(ordered.most)
    if low == high:
        return {"edges": [low - 0.5, high + 0.5], "shares": [1.0]}
    edges, lower = edges_of(ordered)
    counts = np.diff(ordered.below(lower), append=ordered.size)
    return {"edges": edges.tolist(), "shares": (counts / ordered.size).tolist()}
