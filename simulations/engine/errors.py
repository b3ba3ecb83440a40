"""Standard errors for outcomes that share years (rows) and repeats (columns).

Years are independent of each other, and so are repeats. The variance of an average over the grid is
therefore that of its row means over the number of rows, plus the same for its columns.
"""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from .ordering import Ordered, Ranks
from .ranks import quantiles
from .sampling import Floats, blocks

# Equally likely values of a standard normal, rounded so that no platform's last bit shows.
_NORMAL = np.array([round(NormalDist().inv_cdf((index + 0.5) / 400), 6) for index in range(400)])


class Average:
    """The mean of some function of the outcomes, from its means by year and by repeat."""

    def __init__(self, rows: Floats, columns: Floats) -> None:
        self.value = float(rows.mean())
        self.deviations = [each - each.mean() for each in (rows, columns) if len(each) > 1]
        self.error = math.sqrt(self.covariance(self))

    def covariance(self, other: "Average") -> float:
        pairs = zip(self.deviations, other.deviations, strict=True)
        return sum(float((a * b).sum()) / (len(a) * (len(a) - 1)) for a, b in pairs)

    def correlation(self, other: "Average") -> float:
        scale = self.error * other.error
        return self.covariance(other) / scale if scale else 0.0


def average(outcomes: Floats, function: Callable[[Floats], Floats]) -> Average:
    years, repeats = outcomes.shape
    rows, columns = np.empty(years), np.zeros(repeats)
    for block in blocks(years, repeats):
        values = function(outcomes[block])
        rows[block] = values.sum(axis=1)
        columns += values.sum(axis=0)
    return Average(rows / repeats, columns / years)


def _share(places: Ranks, years: int, repeats: int) -> Average:
    """The average of 1 at these places of the grid, and 0 elsewhere."""
    rows = places // repeats
    by_year, by_repeat = (
        np.bincount(rows, minlength=years),
        np.bincount(places - rows * repeats, minlength=repeats),
    )
    return Average(by_year / repeats, by_repeat / years)


def percentile_error(outcomes: Floats, ordered: Ordered, level: float) -> tuple[float, Average]:
    """The percentile's standard error, and the average that moves with it: the share of outcomes above.

    The error of that share is carried through the outcomes' own quantiles. Unlike a density estimate, this
    holds up where outcomes are tied or have gaps.
    """
    threshold = ordered.at(np.array(int(level * (ordered.size - 1))))
    above = _share(ordered.places_from(np.nextafter(threshold, ordered.most)), *outcomes.shape)
    share = above.value
    if not 0 < share < 1:
        return 0.0, above
    # Wilson's score limits for the level: unlike level ± error, they do not run off the end of a thin tail.
    z = _NORMAL * (above.error / math.sqrt(share * (1 - share)))
    levels = (level + z * z / 2 + z * np.sqrt(level * (1 - level) + z * z / 4)) / (1 + z * z)
    plausible = quantiles(ordered, levels)
    return float((plausible - plausible[0]).std()), above


def tail_mean_error(outcomes: Floats, ordered: Ordered, level: float) -> tuple[float, Average]:
    """The tail mean's standard error, and the average that moves with it: the excess over the percentile."""
    threshold = ordered.at(np.array(int(level * (ordered.size - 1))))
    excess = average(outcomes, lambda values: np.maximum(values - threshold, 0))
    return excess.error / (1 - level), excess
