from dataclasses import replace

import numpy as np
import pytest

from simulations.engine import EXTREMES, METHODS, Settings, simulate
from simulations.engine.sampling import Sample
from simulations.engine.summary import summarise
from tests.simulations.engine.profiles import RATE, THERMAL, WIND


def summary(values, **settings):
    values = np.array(values, float)
    sample = Sample(values.reshape(len(values), -1), np.empty(values.size), 0)
    return summarise(sample, Settings(1, **settings), lambda done: None)


@pytest.mark.parametrize(
    ("values", "percentile", "expected"),
    [
        ([0] * 98 + [100, 50], 95, 30),
        ([0] * 50 + [7] * 50, 95, 7),
        (range(1, 11), 75, (10 + 9 + 8 / 2) / 2.5),
        (range(1, 11), 99.99, 10),
    ],
)
def test_the_tail_mean_takes_exactly_its_share_whatever_the_ties(values, percentile, expected):
    result = summary(values, percentile=percentile, extreme="tail_mean", risk_cost=0.25)
    assert result.extreme == result.tail_mean == pytest.approx(expected)
    assert result.risk_premium == pytest.approx(0.25 * (expected - np.mean(values)))


def test_statistics_match_numpy():
    values = np.random.default_rng(0).gamma(2, size=(300, 400))
    result = summary(values, percentile=92.5)
    assert (result.outcomes, result.mean, result.sd) == pytest.approx(
        (120_000, values.mean(), values.std(ddof=1))
    )
    assert result.extreme == result.percentiles["92.5"]
    assert {"50", "75", "90", "95", "97.5", "99"} <= result.percentiles.keys()
    for name, value in result.percentiles.items():
        assert value == pytest.approx(np.percentile(values, float(name)))
    counts, edges = np.histogram(values, 60)
    assert np.allclose(result.histogram["edges"], edges)
    assert np.allclose(result.histogram["shares"], counts / values.size, atol=1e-12)


@pytest.mark.parametrize("extreme", EXTREMES)
@pytest.mark.parametrize(
    ("profile", "changes"),
    [
        *[(THERMAL, {"method": method}) for method in METHODS],
        (THERMAL, {"stop_loss": 3000}),
        (THERMAL, {"years": 40, "trials": 100_000}),  # the weather's error outweighs the trials'
        (WIND, {"trials": 100}),
    ],
)
def test_standard_errors_match_the_scatter_over_seeds(profile, changes, extreme):
    years = 100 if changes.get("method", "two_stage") == "two_stage" else 4000
    settings = Settings(
        RATE, **{"years": years, "repeats": 400, "extreme": extreme, "risk_cost": 0.3, **changes}
    )
    results = [simulate(profile, replace(settings, seed=seed)) for seed in range(200)]
    for name in ("mean", "extreme", "cpqr"):
        scatter = np.std([getattr(result, name) for result in results], ddof=1)
        claimed = np.sqrt(np.mean([getattr(result, f"{name}_error") ** 2 for result in results]))
        # The scatter of 200 seeds is itself known to about 5%.
        assert claimed == pytest.approx(scatter, rel=0.2), name
