"""From simulated outcomes to CPQR."""

import math

import numpy as np

from . import errors, ranks
from .inputs import Settings
from .ordering import Binned, Ordered, Sorted
from .result import PERCENTILES, Result
from .sampling import Floats, Progress, Sample, blocks

# A percentile's error reads ranks on both sides of it, mostly within this many deviations of a share.
_REACH = 3.5


def summarise(sample: Sample, settings: Settings, progress: Progress, *, sort_all: bool = False) -> Result:
    """`sort_all` moves nothing but the sd's last digits, since its squares are then summed in order."""
    outcomes, level, cost = sample.outcomes, settings.percentile / 100, settings.risk_cost
    levels = sorted({*PERCENTILES, settings.percentile})
    ordered = _in_order(sample, np.array(levels) / 100, level, sort_all)
    progress(0.6)
    values = ranks.quantiles(ordered, np.array(levels) / 100).tolist()
    tail_mean, histogram = ranks.tail_mean(ordered, level), ranks.histogram(ordered)

    # Sums are taken about the median, which keeps their digits.
    median = ordered.at(np.array(ordered.size // 2))
    centred, squares = _moments(outcomes, ordered, median)
    mean, mean_error = float(median) + centred.value, centred.error
    variance = (squares - ordered.size * centred.value**2) / (ordered.size - 1)
    progress(0.8)

    if settings.extreme == "tail_mean":
        extreme = tail_mean
        extreme_error, driver = errors.tail_mean_error(outcomes, ordered, level)
    else:
        extreme = values[levels.index(settings.percentile)]
        extreme_error, driver = errors.percentile_error(outcomes, ordered, level)
    from_mean, from_extreme = (1 - cost) * mean_error, cost * extreme_error
    shared = 2 * from_mean * from_extreme * centred.correlation(driver)
    risk_premium = cost * (extreme - mean)

    return Result(
        method=settings.method,
        outcomes=ordered.size,
        mean=mean,
        sd=math.sqrt(max(variance, 0)),
        extreme=extreme,
        risk_premium=risk_premium,
        cpqr=mean + risk_premium,
        mean_error=mean_error,
        extreme_error=extreme_error,
        cpqr_error=math.sqrt(max(from_mean * from_mean + from_extreme * from_extreme + shared, 0)),
        tail_mean=tail_mean,
        percentiles={f"{name:.15g}": value for name, value in zip(levels, values, strict=True)},
        histogram=histogram,
        stop_loss_share=sample.capped / ordered.size,
    )


def _in_order(sample: Sample, levels: Floats, level: float, sort_all: bool) -> Ordered:
    values = sample.outcomes.ravel()
    # Only two_stage has repeats. The other methods have fewer outcomes, and spend their time on drawing them.
    if sort_all or sample.outcomes.shape[1] == 1:
        return Sorted(values, sample.spare)
    ordered = Binned(values, sample.spare)
    lowest = level - _REACH * math.sqrt(level * (1 - level) / max(sample.outcomes.shape))
    read, _ = ranks.neighbours(ordered.size, levels)
    ordered.expect(read.ravel(), ranks.edges_of(ordered)[1], int(max(lowest, 0) * ordered.size))
    return ordered


def _moments(outcomes: Floats, ordered: Ordered, centre: Floats) -> tuple[errors.Average, float]:
    """The average distance from the centre, and the sum of the distances' squares."""
    if isinstance(ordered, Sorted):
        squares = [np.square(ordered.values[block] - centre).sum() for block in blocks(ordered.size)]
        return errors.average(outcomes, lambda block: block - centre), sum(map(float, squares))
    squares = []

    def distances(block: Floats) -> Floats:
        found = block - centre
        squares.append(np.square(found).sum())
        return found

    return errors.average(outcomes, distances), sum(map(float, squares))
