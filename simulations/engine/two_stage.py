"""The IMM's method: every year of weather against every repeat of averaged trials."""

import math
from collections.abc import Sequence

import numpy as np

from .inputs import Profile, Settings
from .limits import HOURS_PER_YEAR
from .sampling import Counts, Floats, Progress, Sample, assess, assessed_ranges, blocks, part, with_remainder

# A double holds 53 bits. A year's hours take 14, and the difference of charge and bonus one more.
_RATE_BITS = 53 - HOURS_PER_YEAR.bit_length() - 1


def expected_draws(profile: Profile, settings: Settings) -> float:
    assessed = sum(row.pah_probability for row, _ in assessed_ranges(profile) if row.outputs)
    return assessed * settings.repeats * settings.trials


def sample(rng: np.random.Generator, profile: Profile, settings: Settings, progress: Progress) -> Sample:
    ranges = assessed_ranges(profile)
    charges, bonuses = rates = np.zeros((2, len(ranges), settings.repeats))
    for index, (row, _) in enumerate(ranges):
        step = part(progress, 0.5 * index / len(ranges), 0.5 * (index + 1) / len(ranges))
        assessed = rng.binomial(settings.trials, row.pah_probability, settings.repeats)
        rates[:, index] = assess(rng, row, assessed, settings, step)
    rates *= settings.per_day_after_tax / settings.trials
    round_for_exact_sums(rates)
    cap = math.inf if settings.stop_loss is None else settings.stop_loss * settings.per_day_after_tax

    # Single precision halves the time to read outcomes, and its seven digits are far finer than their error.
    # One allocation is kept for the next run; two would go back to the system, at a third of a run's time.
    outcomes, spare = np.empty((2, settings.year_count, settings.repeats), np.float32)
    shares = with_remainder([share for _, share in ranges])
    capped = 0
    for years in blocks(len(outcomes), len(shares)):
        hours = rng.multinomial(HOURS_PER_YEAR, shares, years.stop - years.start)[:, :-1].astype(float)
        step = part(progress, 0.5 + years.start / len(outcomes) / 2, 0.5 + years.stop / len(outcomes) / 2)
        capped += _combine(hours, charges, bonuses, cap, outcomes[years], step)
    return Sample(outcomes, spare.ravel(), capped)


def _combine(
    hours: Floats, charges: Floats, bonuses: Floats, cap: float, outcomes: Floats, progress: Progress
) -> int:
    """Fill in the outcomes of these years. Returns how many passed the stop-loss."""
    can_pass = (hours * charges.max(axis=1)).sum(axis=1).max() > cap
    net, capped = charges - bonuses, 0
    # Products this small stay in the cache, and on one BLAS thread, so workers do not compete for cores.
    for block in blocks(len(hours), max(2 * outcomes.shape[1], charges.size // 4), progress):
        if can_pass:
            gross = hours[block] @ charges
            capped += int(np.count_nonzero(gross > cap))
            gross.clip(-math.inf, cap, out=gross)
            gross -= hours[block] @ bonuses
            outcomes[block] = gross
        else:
            outcomes[block] = hours[block] @ net
    return capped


def sample_years(hours: Sequence[float], count: int, seed: int) -> Counts:
    """Years as stage 1 draws them, to look at: a row of hours in each range.

    A run needs only the ranges with emergencies, so it does not draw these very years.
    """
    rng = np.random.Generator(np.random.PCG64(seed))
    return rng.multinomial(HOURS_PER_YEAR, np.divide(hours, sum(hours)), count)


def round_for_exact_sums(rates: Floats) -> None:
    """Round in place to about 11 digits, as whole multiples of one power of two.

    A year's whole hours times such rates add up with no rounding at all. A matrix product then has the same
    bits in any order of addition, and so on any BLAS and any number of threads.
    """
    _, exponent = math.frexp(float(np.abs(rates).max(initial=0)))
    unit = math.ldexp(1.0, max(exponent - _RATE_BITS, -1000))
    rates /= unit
    np.rint(rates, out=rates)
    rates *= unit
