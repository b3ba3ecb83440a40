import json
import os
import subprocess
import sys
from dataclasses import asdict, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from simulations.engine import METHODS, BadInput, Profile, Range, Result, Settings, compare, simulate
from simulations.engine.two_stage import round_for_exact_sums
from tests.simulations.engine.profiles import RATE, REFERENCE, THERMAL, WIND

RUN = """
import json, sys
from simulations.engine import Profile, Settings, compare
profile, settings = json.load(sys.stdin)
results = compare(Profile.from_record(profile), Settings(**settings))
print(json.dumps({method: result.to_record() for method, result in results.items()}))
"""


@pytest.mark.parametrize(
    "environment",
    [
        {"OPENBLAS_NUM_THREADS": "1", "OPENBLAS_CORETYPE": "Nehalem"},
        {"OPENBLAS_NUM_THREADS": "4", "NPY_DISABLE_CPU_FEATURES": "X86_V3"},
    ],
)
def test_one_seed_gives_one_answer_in_another_process(environment):
    settings = Settings(RATE, stop_loss=3000, seed=7)
    printed = subprocess.run(
        [sys.executable, "-c", RUN],
        input=json.dumps([THERMAL.to_record(), asdict(settings)]),
        env=os.environ | environment,
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        check=True,
        timeout=60,
    ).stdout
    results = {method: Result.from_record(record) for method, record in json.loads(printed).items()}
    assert results == compare(THERMAL, settings)


def test_the_matrix_product_is_exact():
    rng = np.random.default_rng(0)
    original = rng.normal(size=(100, 20))
    rates = original.copy()
    round_for_exact_sums(rates)
    hours = rng.multinomial(8760, [0.01] * 100)
    exact = [
        sum(int(h) * Fraction(rate) for h, rate in zip(hours, column, strict=True)) for column in rates.T
    ]
    assert (hours.astype(float) @ rates).tolist() == exact
    assert np.abs(rates - original).max() < 1e-10


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("profile", [THERMAL, WIND], ids=["thermal", "wind"])
def test_progress_rises_to_one_and_only_the_seed_changes_the_answer(profile, method):
    settings, seen = Settings(RATE, method), []
    result = simulate(profile, settings, seen.append)
    assert (seen[0], seen[-1]) == (0, 1)
    assert seen == sorted(seen)
    assert len(set(seen)) > 5
    assert result == simulate(profile, settings)
    assert result.mean != simulate(profile, replace(settings, seed=1)).mean


@pytest.mark.parametrize("method", METHODS)
def test_progress_can_cancel(method):
    def cancel(done):
        if done > 0.2:
            raise InterruptedError(done)

    with pytest.raises(InterruptedError) as caught:
        simulate(WIND, Settings(RATE, method), cancel)
    assert caught.value.args[0] < 0.6


def test_compare_sizes_only_the_chosen_method():
    settings, seen = Settings(RATE, "hourly", years=900, repeats=5, seed=3), []
    results = compare(THERMAL, settings, seen.append)
    assert results["hourly"] == simulate(THERMAL, settings)
    assert [result.outcomes for result in results.values()] == [500_000, 900, 200_000]
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_storm_needs_an_emergency_log():
    assert list(compare(REFERENCE, Settings(RATE))) == ["two_stage", "hourly"]
    for run in (simulate, compare):
        with pytest.raises(BadInput, match=r"method: .*emergency log"):
            run(REFERENCE, Settings(RATE, "storm"))


@pytest.mark.parametrize(
    ("method", "sizes", "field"),
    [
        ("two_stage", {"repeats": 20_000, "trials": 100_000}, "trials"),
        ("hourly", {"years": 1_000_000}, "years"),
        ("storm", {}, "years"),
    ],
)
def test_too_much_work_is_refused_before_it_starts(method, sizes, field):
    profile = Profile((Range(None, None, 1, 1, 0, 0.8, 0, (0, 1)),))
    if method == "storm":
        profile = replace(THERMAL, covered_years=0.001)
    with pytest.raises(BadInput, match="the limit is") as caught:
        simulate(profile, Settings(RATE, method, **sizes), lambda done: pytest.fail("It started."))
    assert list(caught.value.problems) == [field]
