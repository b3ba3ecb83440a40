"""The methods as their definitions read, with a draw for every trial. The engine is measured against these.

They share no code with the engine, and return yearly outcomes in $/MW-day.
"""

import numpy as np


def trials(rng, row, shape, settings):
    """Charge hours and bonus hours of each trial, were it assessed."""
    ratio = rng.normal(row.balancing_mean or 0, row.balancing_sd or 0, shape)
    if row.outputs:
        gap = ratio - rng.choice(row.outputs, shape)
        short, excess = np.maximum(gap, 0), np.maximum(-gap, 0)
    else:
        out = rng.random(shape) < row.outage_probability
        short, excess = ratio * out, (settings.available_output - ratio) * ~out
    return short, excess


def net(short, excess, settings):
    charges = short * settings.charge_rate
    if settings.stop_loss is not None:
        charges = np.minimum(charges, settings.stop_loss)
    bonus_rate = settings.charge_rate if settings.bonus_rate is None else settings.bonus_rate
    return (charges - excess * bonus_rate) * ((1 - settings.tax_rate) / settings.rate_days)


def weather(rng, profile, years):
    hours = np.array([row.hours for row in profile.ranges], float)
    return rng.multinomial(8760, hours / hours.sum(), years)


def two_stage(profile, settings, *, skip_calm_ranges=False):
    rng = np.random.default_rng(settings.seed)
    hours = weather(rng, profile, settings.years or 500).astype(float)
    short, excess = np.zeros((2, len(profile.ranges), settings.repeats))
    for index, row in enumerate(profile.ranges):
        if skip_calm_ranges and not row.pah_probability:
            continue
        # Blocks that fit the processor's cache are quicker than one array, which keeps the benchmark fair.
        for start in range(0, settings.repeats, 50):
            shape = (min(50, settings.repeats - start), settings.trials)
            assessed = rng.random(shape) < row.pah_probability
            charged, earned = trials(rng, row, shape, settings)
            short[index, start : start + 50] = (charged * assessed).mean(axis=1)
            excess[index, start : start + 50] = (earned * assessed).mean(axis=1)
    return net(hours @ short, hours @ excess, settings)


def hourly(profile, settings):
    rng = np.random.default_rng(settings.seed)
    short, excess = np.zeros((2, settings.years))
    for row, hours in zip(profile.ranges, weather(rng, profile, settings.years).T, strict=True):
        if row.pah_probability:
            shape = (settings.years, hours.max())
            assessed = (rng.random(shape) < row.pah_probability) & (np.arange(shape[1]) < hours[:, None])
            charged, earned = trials(rng, row, shape, settings)
            short += (charged * assessed).sum(axis=1)
            excess += (earned * assessed).sum(axis=1)
    return net(short, excess, settings)


def storm(profile, settings):
    rng = np.random.default_rng(settings.seed)
    short, excess = np.zeros((2, settings.years))
    for year in range(settings.years):
        for _ in range(rng.poisson(len(profile.storms) / profile.covered_years)):
            drawn, fate = profile.storms[rng.integers(len(profile.storms))], rng.random()
            for hour in drawn.hours:
                row = profile.ranges[hour.range_index]
                if row.outputs:
                    output = sorted(row.outputs)[int(fate * len(row.outputs))]
                else:
                    output = 0 if row.outage_probability > fate else settings.available_output
                short[year] += hour.hours * max(hour.balancing_ratio - output, 0)
                excess[year] += hour.hours * max(output - hour.balancing_ratio, 0)
    return net(short, excess, settings)
