"""Each hour of each year on its own, with no averaging over trials."""

import numpy as np

from .inputs import Profile, Settings
from .limits import HOURS_PER_YEAR
from .sampling import Progress, Sample, assess, assessed_ranges, part, settle


def expected_draws(profile: Profile, settings: Settings) -> float:
    assessed = sum(share * row.pah_probability for row, share in assessed_ranges(profile) if row.outputs)
    return assessed * HOURS_PER_YEAR * settings.year_count


def sample(rng: np.random.Generator, profile: Profile, settings: Settings, progress: Progress) -> Sample:
    ranges = assessed_ranges(profile)
    charges, bonuses = np.zeros((2, settings.year_count))
    # The multinomial is drawn a range at a time, from the hours that are left, so memory stays small.
    hours_left = np.full(settings.year_count, HOURS_PER_YEAR)
    chance_left = 1.0
    for index, (row, share) in enumerate(ranges):
        start, end = index / len(ranges), (index + 1) / len(ranges)
        chance = share * row.pah_probability
        assessed = rng.binomial(hours_left, chance / chance_left if chance < chance_left else 1.0)
        hours_left -= assessed
        chance_left -= chance
        progress(start)
        charged, earned = assess(rng, row, assessed, settings, part(progress, start, end))
        charges += charged
        bonuses += earned
    return settle(charges, bonuses, settings)
