"""From simulated outcomes to CPQR."""

import math

import numpy as np

from . import errors, ranks
from .inputs import Settings
from .result import PERCENTILES, Result
from .sampling import Progress, Sample, blocks


def summarise(sample: Sample, settings: Settings, progress: Progress) -> Result:
    outcomes, ordered = sample.outcomes, sample.spare
    np.add(outcomes.ravel(), 0.0, out=ordered)  # turns −0.0 into 0.0, since they sort in either order
    ordered.sort()
    progress(0.6)
    level, cost = settings.percentile / 100, settings.risk_cost
    levels = sorted({*PERCENTILES, settings.percentile})
    values = ranks.quantiles(ordered, np.array(levels) / 100).tolist()
    tail_mean = ranks.tail_mean(ordered, level)

    # Sums are taken about the median, which keeps their digits.
    median = ordered[len(ordered) // 2]
    centred = errors.average(outcomes, lambda block: block - median)
    mean, mean_error = float(median) + centred.value, centred.error
    squares = sum(float(np.square(ordered[block] - median).sum()) for block in blocks(len(ordered)))
    variance = (squares - len(ordered) * centred.value**2) / (len(ordered) - 1)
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
        outcomes=len(ordered),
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
        histogram=ranks.histogram(ordered),
        stop_loss_share=sample.capped / len(ordered),
    )
