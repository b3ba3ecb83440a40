import math
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from simulations.engine import (
    BadInput,
    Holding,
    Profile,
    Range,
    Settings,
    Storm,
    StormHour,
    simulate,
    simulate_portfolio,
)
from tests.simulations.engine.profiles import RATE, REFERENCE, THERMAL, WIND

SETTINGS = Settings(365, "storm", years=100_000, extreme="tail_mean")  # An hour owed is $1 a day.


def storm(day, hours, end_day=None):
    end = end_day and f"2014-01-{end_day:02}T00:00:00+00:00"
    return Storm(f"2014-01-{day:02}T00:00:00+00:00", (StormHour(0, 1, 0.8),) * hours, 5, 5, end)


def holding(*storms, outage=0.1, mw=100, covered=2, unit="", **settings):
    profile = Profile((Range(None, None, 8760, 0.001, outage, 0.8, 0),), storms, covered)
    return Holding(profile, replace(SETTINGS, **settings), mw, unit)


def exact(units, rate=0.5):
    """Every way that a year can go, as {net charges a day: chance}, with one storm that all units meet.

    A unit is its MW, the storm's hours there, its outage probability, and its stop-loss in hours.
    """
    chances = Counter()
    for storms in range(10):
        for failures in product(range(storms + 1), repeat=len(units)):
            chance, owed = math.exp(-rate) * rate**storms / math.factorial(storms), 0
            for (mw, hours, outage, limit), out in zip(units, failures, strict=True):
                chance *= math.comb(storms, out) * outage**out * (1 - outage) ** (storms - out)
                owed += mw * (min(out * hours * 0.8, limit) - (storms - out) * hours * 0.2)
            chances[owed] += chance
    return chances


def figures(chances):
    """The mean, the sd, and the mean of the worst 5%."""
    mean = sum(owed * chance for owed, chance in chances.items())
    left, tail = 0.05, 0
    for owed in sorted(chances, reverse=True):
        taken = min(left, chances[owed])
        left, tail = left - taken, tail + taken * owed / 0.05
    return mean, math.sqrt(sum((owed - mean) ** 2 * chance for owed, chance in chances.items())), tail


def test_the_whole_and_its_units_match_an_enumeration_of_every_year():
    units = [(100, 20, 0.1, math.inf), (300, 12, 0.25, 12), (50, 30, 0.15, math.inf)]
    result = simulate_portfolio(
        [
            holding(storm(7, 20)),
            holding(storm(8, 12), outage=0.25, mw=300, stop_loss=12 * 365),
            holding(storm(6, 30), outage=0.15, mw=50),
        ]
    )
    premiums = []
    for found, members in [
        (result.whole, units),
        *zip(result.units, ([each] for each in units), strict=True),
    ]:
        mean, sd, tail = np.array(figures(exact(members))) / sum(mw for mw, *_ in members)
        assert found.mean == pytest.approx(mean, abs=4 * found.mean_error)
        assert found.sd == pytest.approx(sd, rel=0.02)
        assert found.extreme == pytest.approx(tail, abs=4 * found.extreme_error + 1e-6)
        premiums.append(0.1 * (tail - mean))
    assert result.whole.risk_premium == pytest.approx(premiums[0], rel=0.02)
    assert result.summed_premium == pytest.approx(np.dot(premiums[1:], [100, 300, 50]) / 450, rel=0.02)
    assert result.whole.risk_premium < 0.8 * result.summed_premium
    assert result.whole.mean == pytest.approx(np.dot([each.mean for each in result.units], [2, 6, 1]) / 9)


@pytest.mark.parametrize(
    ("other", "covered", "shared_rate"),
    [
        (storm(5, 4), 2, 0.5),
        (storm(7, 4), 2, 0.5),  # Within 72 hours of the first one's end, and not of its start.
        (storm(8, 4), 2, 0),
        (storm(5, 4), 5, 0.2),  # It comes back less often, but never without the first.
    ],
)
def test_units_meet_the_same_storm_only_if_it_was_the_same(other, covered, shared_rate):
    # Units that always fail owe 3.2 a storm, and Poisson counts covary by the rate that they share.
    result = simulate_portfolio(
        [holding(storm(1, 4, 5), outage=1), holding(other, outage=1, covered=covered)]
    )
    assert result.units[1].mean == pytest.approx(3.2 / covered, rel=0.03)
    assert result.whole.sd == pytest.approx(1.6 * math.sqrt(0.5 + 1 / covered + 2 * shared_rate), rel=0.02)


def test_storms_of_any_length_fall_in_the_same_years():
    long, short = (holding(storm(1, hours), outage=1) for hours in (50, 1))
    result = simulate_portfolio([long, short])
    assert result.whole.sd == pytest.approx(result.units[1].sd * 51 / 2, rel=1e-9)


def test_shares_of_one_machine_spread_no_risk():
    result = simulate_portfolio([holding(storm(1, 9), mw=mw, unit="A") for mw in (30, 70)])
    assert result.units[0] == result.units[1]
    assert result.whole.risk_premium == pytest.approx(result.summed_premium)


def test_a_percentile_can_make_the_whole_dearer_than_its_units():
    # Each fails in 4% of years, which the 95th percentile misses. One of the four fails in 13%.
    result = simulate_portfolio([holding(storm(1, 9), outage=0.08, extreme="percentile")] * 4)
    assert [each.extreme for each in result.units] == [0] * 4
    assert result.whole.risk_premium > 1.2 * result.summed_premium


def test_a_unit_fares_as_it_would_alone_and_the_seed_decides_the_rest():
    settings, seen = Settings(RATE, "storm", years=40_000, stop_loss=20_000), []
    storms = [replace(each, start=f"{2014 + n}-01-07T00:00:00Z") for n, each in enumerate(THERMAL.storms)]
    holdings = [Holding(replace(profile, storms=storms), settings, 10) for profile in (THERMAL, WIND)]
    result = simulate_portfolio(holdings, seen.append)
    for each, found in zip(holdings, result.units, strict=True):
        alone = simulate(each.profile, settings)
        assert found.mean == pytest.approx(alone.mean, abs=5 * alone.mean_error)
    assert (seen == sorted(seen), seen[-1]) == (True, 1)
    assert result == simulate_portfolio(holdings)
    reseeded = [replace(each, settings=replace(settings, seed=1)) for each in holdings]
    assert result.whole.mean != simulate_portfolio(reseeded).whole.mean


def test_units_with_no_storm_have_no_premium():
    result = simulate_portfolio([holding(), holding()])
    assert (result.whole.cpqr, result.summed_premium) == (0, 0)


@pytest.mark.parametrize(
    ("holdings", "message"),
    [
        ([], "1 to 300 units, not 0"),
        ([holding()] * 301, "not 301"),
        ([holding(), holding(seed=1)], "the same seed"),
        ([holding(method="hourly")], "needs the storm method"),
        ([Holding(REFERENCE, SETTINGS, 1)], "needs an emergency log"),
        ([holding(storm(1, 98), covered=0.1)] * 11, "Use fewer years"),
    ],
)
def test_what_cannot_be_run_is_refused_before_it_starts(holdings, message):
    with pytest.raises(BadInput, match=message):
        simulate_portfolio(holdings, lambda done: pytest.fail("It started."))
