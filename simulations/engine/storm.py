"""Whole storms drawn from history, and the replay of each."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .inputs import Profile, Range, Settings
from .sampling import Counts, Floats, Progress, Sample, blocks, part, settle

STORM_GAP_HOURS = 72  # Emergency time less far apart is one storm.

# Placing a storm in its year and drawing its fate costs about as much as this many of its hours.
_HOURS_PER_PLACING = 2


class Returns(NamedTuple):
    """How one past storm comes back over all simulated years."""

    times: int
    draw: Callable[[int], tuple[Counts, Floats]]  # The next so many: the year of each, and the unit's fate.


def expected_draws(profile: Profile, settings: Settings) -> float:
    hours = sum(len(storm.hours) + _HOURS_PER_PLACING for storm in profile.storms)
    return hours * recurrences(profile, settings)


def sample(rng: np.random.Generator, profile: Profile, settings: Settings, progress: Progress) -> Sample:
    def draw(count: int) -> tuple[Counts, Floats]:
        return rng.integers(settings.year_count, size=count), rng.random(count)

    # A Poisson count for each storm, spread evenly over the years, is a Poisson count in each year.
    returns = (Returns(int(rng.poisson(recurrences(profile, settings))), draw) for _ in profile.storms)
    return endure(returns, profile, settings, progress)


def endure(returns: Iterable[Returns], profile: Profile, settings: Settings, progress: Progress) -> Sample:
    """A unit's years, given how each of its storms comes back."""
    charges, bonuses = np.zeros((2, settings.year_count))
    outputs = [np.sort(row.outputs) for row in profile.ranges]
    for number, (storm, (times, draw)) in enumerate(zip(profile.storms, returns, strict=True)):
        indexes, places = np.unique([hour.range_index for hour in storm.hours], return_inverse=True)
        hours = np.array([[hour.hours] for hour in storm.hours])
        ratios = np.array([[hour.balancing_ratio] for hour in storm.hours])
        step = part(progress, number / len(profile.storms), (number + 1) / len(profile.storms))
        for block in blocks(times, len(hours), step):
            years, fate = draw(block.stop - block.start)
            delivered = np.array([_output(profile.ranges[i], outputs[i], fate, settings) for i in indexes])
            gap = (ratios - delivered[places]) * hours
            np.add.at(charges, years, np.maximum(gap, 0).sum(axis=0))
            np.add.at(bonuses, years, -np.minimum(gap, 0).sum(axis=0))
    return settle(charges * settings.charge_rate, bonuses * settings.paid_bonus_rate, settings)


def replay(profile: Profile, settings: Settings) -> list[dict[str, Any]]:
    """What a unit that is out throughout would owe for each past storm alone, before tax."""
    rows = []
    for storm in profile.storms:
        owed = settings.charge_rate * math.fsum(hour.hours * hour.balancing_ratio for hour in storm.hours)
        if settings.stop_loss is not None:
            owed = min(owed, settings.stop_loss)
        rows.append(
            {
                "start": storm.start,
                "hours": math.fsum(hour.hours for hour in storm.hours),
                "min_f": storm.min_f,
                "max_f": storm.max_f,
                "owed_per_mw": owed,
                "per_mw_day": owed / settings.rate_days,
            }
        )
    return rows


def recurrences(profile: Profile, settings: Settings) -> float:
    """How often each past storm is expected over all simulated years."""
    return settings.year_count / profile.covered_years if profile.covered_years else 0.0


def _output(row: Range, sorted_outputs: Floats, fate: Floats, settings: Settings) -> Floats:
    """A low draw is a bad storm: an outage, or that quantile of the range's outputs."""
    if row.outputs:
        return sorted_outputs[(fate * len(sorted_outputs)).astype(np.intp)]
    return np.where(fate < row.outage_probability, 0.0, settings.available_output)
