import math
from dataclasses import replace

import numpy as np
import pytest

from simulations.engine import METHODS, Profile, Range, Settings, replay, simulate
from tests.simulations.engine import plain
from tests.simulations.engine.profiles import RATE, REFERENCE, THERMAL, WIND, storm


@pytest.mark.parametrize(
    ("method", "sd", "p95", "p99", "sd_slack", "p99_slack"),
    [("two_stage", 2.154, -0.4, 1.3, 0.05, 0.3), ("hourly", 9.087, 12.2, 20.9, 0.06, 0.4)],
)
def test_reference_values(method, sd, p95, p99, sd_slack, p99_slack):
    result = simulate(REFERENCE, Settings(RATE, method, years=1000 if method == "two_stage" else 300_000))
    assert result.mean == pytest.approx(-4.080, abs=3 * result.mean_error)
    assert result.extreme == pytest.approx(p95, abs=0.05 + 3 * result.extreme_error)
    assert result.sd == pytest.approx(sd, abs=3 * sd_slack if method == "two_stage" else sd_slack)
    assert result.percentiles["99"] == pytest.approx(p99, abs=2 * p99_slack)
    assert result.cpqr == pytest.approx(0.9 * result.mean + 0.1 * result.extreme)


# Few hours, all at risk, so that drawing every one of them is quick.
def brief(profile):
    ranges = [
        replace(row, hours=row.hours if row.pah_probability else row.hours * 5) for row in profile.ranges
    ]
    return replace(profile, ranges=tuple(replace(r, pah_probability=r.pah_probability * 5) for r in ranges))


SIZES = {
    "two_stage": {"years": 500, "repeats": 2000, "trials": 100},
    "hourly": {"years": 8000},
    "storm": {"years": 8000},
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("profile", "stop_loss"), [(THERMAL, 3000), (WIND, 11_000)], ids=["thermal", "wind"])
@pytest.mark.parametrize("capped", [False, True], ids=["free", "capped"])
def test_agrees_in_distribution_with_a_draw_of_every_trial(method, profile, stop_loss, capped):
    profile = brief(profile)
    settings = Settings(
        RATE,
        method,
        bonus_rate=2000,
        stop_loss=stop_loss if capped else None,
        tax_rate=0.2,
        available_output=0.92,
        rate_days=366,
        **SIZES[method],
    )
    result = simulate(profile, settings)
    expected = getattr(plain, method)(profile, replace(settings, seed=1))

    assert (result.stop_loss_share > 0.05) == capped
    assert result.mean == pytest.approx(expected.mean(), abs=3.5 * math.sqrt(2) * result.mean_error)
    assert result.sd == pytest.approx(expected.std(), rel=0.07)
    for name, value in result.percentiles.items():
        level = float(name) / 100
        slack = 4 * math.sqrt(
            2 * level * (1 - level) / len(expected.T if method == "two_stage" else expected)
        )
        assert (expected < value - 1e-4).mean() - slack <= level <= (expected <= value + 1e-4).mean() + slack


@pytest.mark.parametrize("method", ["two_stage", "hourly"])
@pytest.mark.parametrize(
    ("outage", "outputs", "changes", "dollars"),
    [
        (1, (), {}, 8760 * 0.8 * 10),
        (1, (), {"stop_loss": 500, "tax_rate": 0.25}, 375),
        (1, (), {"stop_loss": 0}, 0),
        (0, (), {"bonus_rate": 4, "available_output": 1.3}, -8760 * 0.5 * 4),
        (0, (), {"bonus_rate": 0}, 0),
        (0, (), {"bonus_rate": 4, "available_output": 0.5, "stop_loss": 1}, 8760 * 0.3 * 4),
        (0, (0.5,), {"bonus_rate": 4}, 8760 * 0.3 * 10),
        (1, (1.5,), {"bonus_rate": 4}, -8760 * 0.7 * 4),
    ],
)
def test_a_year_assessed_throughout(method, outage, outputs, changes, dollars):
    profile = Profile((Range(None, None, 100, 1, outage, 0.8, 0, outputs),))
    result = simulate(profile, Settings(10, method, years=20, repeats=100, **changes))
    assert result.cpqr == pytest.approx(dollars / 365)
    assert (result.sd, result.cpqr_error) == pytest.approx((0, 0), abs=1e-8)


def test_the_stop_loss_caps_charges_before_bonuses_are_taken_off():
    profile = Profile((Range(None, None, 100, 1, 0.5, 0.8, 0),))
    for method in ("two_stage", "hourly"):
        result = simulate(profile, Settings(10, method, stop_loss=1000, years=500))
        assert result.mean == pytest.approx((1000 - 4380 * 0.2 * 10) / 365, abs=4 * result.mean_error)
        assert result.stop_loss_share == 1


@pytest.mark.parametrize("method", METHODS)
def test_no_emergencies_cost_nothing(method):
    profile = Profile((Range(None, None, 100, 0, 0.1, None, None),), covered_years=10)
    result = simulate(profile, Settings(RATE, method, stop_loss=5))
    assert (result.cpqr, result.sd, result.cpqr_error, result.tail_mean) == (0, 0, 0, 0)
    assert result.histogram["shares"] == [1]


def test_one_draw_decides_a_whole_storm():
    ranges = (Range(None, 10, 1, 0.1, 0.3, 1, 0), Range(10, None, 1, 0.1, 0.1, 1, 0))
    profile = Profile(ranges, (storm((0, 1, 1), (0, 1, 1), (1, 0.5, 1)),), covered_years=4)
    result = simulate(profile, Settings(365, "storm"))
    # A storm costs 2.5 with chance 0.1 and 2 with chance 0.2; a Poisson sum's moments follow.
    assert result.mean == pytest.approx((0.25 + 0.4) / 4, abs=3 * result.mean_error)
    assert result.sd == pytest.approx(math.sqrt((0.625 + 0.8) / 4), rel=0.015)
    assert [result.percentiles[name] for name in ("90", "95", "99")] == [0, 2, 2.5]


def test_replay_charges_each_storm_up_to_the_stop_loss():
    rows = replay(THERMAL, Settings(1000, stop_loss=5000, tax_rate=0.3))
    assert np.allclose([row["owed_per_mw"] for row in rows], [5000, 982.5, 4435])
    assert rows[1] == {
        "start": "2014-01-07T01:00:00+00:00",
        "hours": 1.25,
        "min_f": 4,
        "max_f": 18,
        "owed_per_mw": pytest.approx(982.5),
        "per_mw_day": pytest.approx(982.5 / 365),
    }
    assert replay(REFERENCE, Settings(1000)) == []
