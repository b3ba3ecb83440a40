"""What a year brings on average, worked out from the profile with no draws."""

from collections.abc import Iterable, Iterator
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from .inputs import Profile, Range, Settings
from .limits import HOURS_PER_YEAR
from .result import Result
from .sampling import Floats, assessed_ranges

_NORMAL = np.array([round(NormalDist().inv_cdf((index + 0.5) / 1000), 6) for index in range(1000)])


class Expected(NamedTuple):
    """Dollars are for each MW of UCAP in a year, before tax."""

    output: float | None  # MW for each MW of UCAP in assessed hours; None if there are no such hours.
    charges: float
    full_bonuses: float  # Were they paid at the charge rate.


def mean_output(ranges: Iterable[tuple[float, float, float | None]], available_output: float) -> float | None:
    """From each range's assessed hours, outage probability, and mean of drawn output if it has any."""
    outputs = [
        (hours, (1 - outage) * available_output if drawn is None else drawn)
        for hours, outage, drawn in ranges
    ]
    total = sum(hours for hours, _ in outputs)
    return sum(hours * output for hours, output in outputs) / total if total else None


def expect(profile: Profile, settings: Settings, result: Result | None = None) -> Expected:
    """What a stop-loss takes off the charges has no formula, so that comes from `result`."""
    short = excess = 0.0
    for row, hours, ratios in _assessed(profile, settings):
        if row.outputs:
            below = _shortfall(row, ratios)
            above = below + fmean(row.outputs) - ratios
        else:
            running, gap = 1 - row.outage_probability, settings.available_output - ratios
            above = running * (np.maximum(gap, 0) if settings.method == "storm" else gap)
            below = row.outage_probability * ratios + above - running * gap
        short += float((hours * below).sum())
        excess += float((hours * above).sum())
    charges = short * settings.charge_rate
    if result and result.stop_loss_share and settings.per_day_after_tax:
        simulated = result.mean / settings.per_day_after_tax + excess * settings.paid_bonus_rate
        charges = min(charges, max(simulated, 0.0))
    ranges = (
        (row.hours * row.pah_probability, row.outage_probability, fmean(row.outputs) if row.outputs else None)
        for row, _ in assessed_ranges(profile)
    )
    return Expected(mean_output(ranges, settings.available_output), charges, excess * settings.charge_rate)


def _assessed(profile: Profile, settings: Settings) -> Iterator[tuple[Range, Floats, Floats]]:
    """For each range, balancing ratios and the hours a year at each."""
    if settings.method == "storm":
        past: dict[int, list[tuple[float, float]]] = {}
        for storm in profile.storms:
            for hour in storm.hours:
                past.setdefault(hour.range_index, []).append((hour.hours, hour.balancing_ratio))
        for index, pairs in past.items():
            hours, ratios = np.array(pairs).T
            yield profile.ranges[index], hours / (profile.covered_years or np.inf), ratios
        return
    for row, share in assessed_ranges(profile):
        # Only drawn output makes the spread of the ratio count.
        spread = _NORMAL * (row.balancing_sd or 0.0) if row.outputs else np.zeros(1)
        each = HOURS_PER_YEAR * share * row.pah_probability / len(spread)
        yield row, np.full(len(spread), each), (row.balancing_mean or 0.0) + spread


def _shortfall(row: Range, ratios: Floats) -> Floats:
    """The mean of max(B − A, 0) over the range's outputs, for each B."""
    outputs = np.sort(row.outputs)
    under = np.searchsorted(outputs, ratios)
    shortfall: Floats = (under * ratios - np.append(0, outputs.cumsum())[under]) / len(outputs)
    return shortfall
