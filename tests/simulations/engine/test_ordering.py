"""Counting into bins against a plain sort of everything, bit for bit."""

from dataclasses import replace

import numpy as np
import pytest

from simulations.engine import EXTREMES, BadInput, Settings, simulate
from simulations.engine.ordering import Binned
from simulations.engine.sampling import Sample
from simulations.engine.summary import summarise
from tests.simulations.engine.profiles import RATE, THERMAL, WIND

SHAPES = {
    "bell": lambda rng, size: rng.normal(-4, 2, size),
    "few values": lambda rng, size: rng.integers(-2, 3, size) * 0.1,
    "a cap": lambda rng, size: np.minimum(rng.normal(size=size), 0.7),
    "one value": lambda rng, size: np.full(size, -3.3),
    "both zeros": lambda rng, size: rng.choice([-0.0, 0.0], size),
    "mostly zeros": lambda rng, size: rng.exponential(size=size) * rng.choice([-0.0] * 30 + [1, -1], size),
    "neighbours": lambda rng, size: 1 + rng.integers(3, size=size) * 2.0**-23,
    "an outlier": lambda rng, size: np.append(rng.normal(size=size - 1), 1e12),
    "every magnitude": lambda rng, size: rng.normal(size=size) * 10.0 ** rng.integers(-25, 12, size),
    "subnormal": lambda rng, size: rng.normal(size=size) * 1e-43,
    "in order": lambda rng, size: np.linspace(0, 60, size),
}


def values_of(shape, size):
    return SHAPES[shape](np.random.default_rng(size), size).astype(np.float32)


@pytest.mark.parametrize("size", [4, 1000, 70_001])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("is_prepared", [False, True])
def test_any_rank_count_and_tail_is_that_of_a_full_sort(shape, size, is_prepared):
    values, rng = values_of(shape, size), np.random.default_rng(0)
    ordered, binned = np.sort(values + 0), Binned(values, np.empty_like(values))
    if is_prepared:  # For other questions than those that come.
        binned.expect(np.array([1]), values[:2], size * 9 // 10)
    for ranks in (rng.integers(size, size=20), np.array([size - 1, 0]), np.arange(size)):
        limits = np.append(ordered[ranks], np.nextafter(ordered[ranks], ordered[0]))
        assert binned.at(ranks).tobytes() == ordered[ranks].tobytes()
        assert (binned.below(limits) == np.searchsorted(ordered, limits)).all()
    for rank in (0, size // 2, size * 95 // 100, size - 1):
        assert np.array_equal(binned.places_from(ordered[rank]), np.flatnonzero(values >= ordered[rank]))
        assert binned.excess(rank) == (ordered[rank:] - ordered[rank]).sum(dtype=float)


def assert_alike(quick, plain):
    assert quick.sd == pytest.approx(plain.sd, rel=1e-6)
    assert repr(replace(quick, sd=plain.sd)) == repr(plain)  # Unlike ==, it tells −0.0 from 0.0.


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("extreme", EXTREMES)
def test_a_summary_is_that_of_a_full_sort(shape, extreme):
    for years, repeats, percentile in [
        (2, 2, 95),
        (70, 1000, 95),
        (300, 9, 1),
        (40, 300, 99.99),
        (9, 99, 50),
    ]:
        values = values_of(shape, years * repeats)
        sample = Sample(values.reshape(years, repeats), np.empty_like(values), 0)
        settings = Settings(1, percentile=percentile, extreme=extreme)
        assert_alike(
            *(summarise(sample, settings, lambda done: None, sort_all=each) for each in (False, True))
        )


@pytest.mark.parametrize("profile", [THERMAL, WIND], ids=["thermal", "wind"])
@pytest.mark.parametrize("changes", [{}, {"stop_loss": 3000, "bonus_rate": 0}, {"trials": 1}])
def test_a_run_is_that_of_the_first_version(profile, changes):
    settings = Settings(RATE, **changes)
    assert_alike(simulate(profile, settings), simulate(profile, settings, version="1"))


def test_an_unknown_version_is_refused():
    with pytest.raises(BadInput, match="no version '3'"):
        simulate(THERMAL, Settings(RATE), version="3")


@pytest.mark.skipif(not np.__version__.startswith("2.4."), reason="Another NumPy may draw other numbers.")
@pytest.mark.parametrize(
    ("method", "version", "mean", "sd", "extreme", "tail_mean"),
    [
        ("two_stage", "1", -4.91202031255722, 1.6493355232873852, -2.3332915782928483, -1.7440253984928136),
        ("hourly", "2", -7.05506202024113, 5.922474485270804, 1.904556113453466, 3.396125463967571),
        ("storm", "2", -7.829737904200684, 12.238329674701456, 5.314040958904108, 7.179770744095889),
    ],
)
def test_runs_of_the_first_release_repeat_exactly(method, version, mean, sd, extreme, tail_mean):
    """The figures were printed by release 0.1.0."""
    result = simulate(THERMAL, Settings(RATE, method, stop_loss=3000, seed=7), version=version)
    assert (result.mean, result.sd, result.extreme, result.tail_mean) == (mean, sd, extreme, tail_mean)
