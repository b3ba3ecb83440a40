"""Statistics read from sorted outcomes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .sampling import Floats

HISTOGRAM_BINS = 60


def quantiles(ordered: Floats, levels: ArrayLike) -> Floats:
    """Interpolated between neighbours, as by a spreadsheet's PERCENTILE.INC."""
    position = np.clip(levels, 0, 1) * (len(ordered) - 1)
    below = position.astype(np.intp)
    low = ordered[below].astype(float)
    high = ordered[np.minimum(below + 1, len(ordered) - 1)]
    values: Floats = low + (high - low) * (position - below)
    return values


def tail_mean(ordered: Floats, level: float) -> float:
    """The mean of exactly the worst 1 − level of outcomes; the one on the boundary counts in part."""
    boundary = math.floor(level * len(ordered))
    least = ordered[boundary]
    excess = float((ordered[boundary:] - least).sum(dtype=float))
    return float(least) + excess / ((1 - level) * len(ordered))


def histogram(ordered: Floats) -> dict[str, list[float]]:
    low, high = float(ordered[0]), float(ordered[-1])
    if low == high:
        return {"edges": [low - 0.5, high + 0.5], "shares": [1.0]}
    edges = np.linspace(low, high, HISTOGRAM_BINS + 1)
    # Edges of another type would make NumPy convert every outcome.
    below = np.searchsorted(ordered, edges[:-1].astype(ordered.dtype))
    return {"edges": edges.tolist(), "shares": (np.diff(below, append=len(ordered)) / len(ordered)).tolist()}
