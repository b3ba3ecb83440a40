"""The CPQR engine against a vectorised draw of every trial, at 500 years × 1,000 repeats × 1,000 trials.

Run as `python -m benchmarks.cpqr_engine`. The engine's time includes all its statistics and standard errors;
the baseline's has only the mean, the sd and one percentile. To try NumPy's other sorts, set
NPY_DISABLE_CPU_FEATURES to "X86_V4" (no AVX-512) or "X86_V3 X86_V4" (no AVX2 either).
"""

import os
import sys
from dataclasses import replace
from functools import partial
from statistics import median
from time import process_time
from timeit import repeat

# BLAS threads that the baseline wakes keep spinning after it, and their CPU time would count as the engine's.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from simulations.engine import Profile, Settings, simulate
from tests.simulations.engine import plain
from tests.simulations.engine.profiles import RATE, REFERENCE, WIND

TARGET = 60
ROUNDS = 7


def baseline(profile: Profile, settings: Settings, skip_calm_ranges: bool) -> tuple[float, float, float]:
    outcomes = plain.two_stage(profile, settings, skip_calm_ranges=skip_calm_ranges)
    return outcomes.mean(), outcomes.std(), np.percentile(outcomes, settings.percentile)


def measure(name: str, profile: Profile, settings: Settings, *, skip_calm_ranges: bool = False) -> float:
    slow = partial(baseline, profile, settings, skip_calm_ranges)
    fast = partial(simulate, profile, settings)
    result, (mean, sd, _) = fast(), slow()
    if abs(result.mean - mean) > 6 * result.mean_error or abs(result.sd / sd - 1) > 0.15:
        sys.exit(f"{name}: the engine and the baseline disagree.")
    # Taking turns spreads other load on the machine over both, and CPU time leaves out the waits.
    slow_times, fast_times = [], []
    for _ in range(ROUNDS):
        slow_times += repeat(slow, timer=process_time, number=1, repeat=1)
        fast_times += repeat(fast, timer=process_time, number=1, repeat=15)
    slow_time, fast_time = median(slow_times), median(fast_times)
    print(f"{name:<44}{slow_time * 1000:>9.1f} ms{fast_time * 1000:>8.2f} ms{slow_time / fast_time:>7.1f}×")
    return slow_time / fast_time


def main() -> int:
    settings = Settings(RATE, years=500, repeats=1000, trials=1000)
    print(f"{'Median CPU times':<44}{'Baseline':>12}{'Engine':>11}{'Ratio':>8}")
    ratios = [
        measure("Reference profile", REFERENCE, settings),
        measure("With a binding stop-loss", REFERENCE, replace(settings, stop_loss=3000)),
    ]
    print("For information:")
    measure("Drawn output", WIND, settings)
    measure("Baseline skips ranges with no emergencies", REFERENCE, settings, skip_calm_ranges=True)
    met = min(ratios) >= TARGET
    print(f"Target of {TARGET}× for the first two: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
