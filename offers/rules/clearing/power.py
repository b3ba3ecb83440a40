"""The three pivotal supplier test, and the prices that mitigation leaves."""

from collections.abc import Iterator

import numpy as np

from offers.rules.clearing.areas import Floats
from offers.rules.clearing.results import SupplierTest
from offers.rules.clearing.solver import Cleared
from offers.rules.clearing.stack import Stack

_CONSTRAINED_BY = 0.005  # Half a cent.
_NOISE = 1e-9  # Of floats, which must not decide a case that is exactly on a boundary.


def _tested(stack: Stack, runs: tuple[Cleared, ...]) -> Iterator[int]:
    for area, parent in enumerate(stack.tree.parents):
        if not area or any(run.prices[area] - run.prices[parent] >= _CONSTRAINED_BY - _NOISE for run in runs):
            yield area


def _two_largest_others(supply: Floats) -> Floats:
    first, second, third = np.sort(np.append(supply, [0, 0, 0]))[:-4:-1]
    others: Floats = first + second + third - np.maximum(supply, third)
    return others


def mitigate(stack: Stack) -> tuple[Floats, list[SupplierTest]]:
    """Every floor applies, and the ceiling of each block whose supplier fails in an area that holds it."""
    floored = np.maximum(stack.prices, stack.floors)
    cost_based = np.minimum(floored, stack.ceilings)
    at_cost, count = stack.clear(cost_based), len(stack.group_names)
    tests, is_mitigated = [], np.zeros(len(floored), bool)
    for area in _tested(stack, (stack.clear(floored), at_cost)):
        inside = stack.tree.holds(area, stack.places)
        relevant = inside & (cost_based <= stack.market.relevant_supply * at_cost.prices[area] + _NOISE)
        if area:
            relevant &= cost_based > at_cost.prices[stack.tree.parents[area]] + _NOISE
        supply = np.bincount(stack.groups[relevant], stack.mw[relevant], count).astype(float)
        total, demand, others = (
            float(supply.sum()),
            float(at_cost.block_mw[relevant].sum()),
            _two_largest_others(supply),
        )
        rest = np.maximum(total - supply - others, 0)
        rsi3 = rest / demand if demand > _NOISE else np.zeros(count)
        fails = rsi3 <= 1 + _NOISE
        is_mitigated |= inside & fails[stack.groups]
        tests += [
            SupplierTest(
                stack.tree.areas[area].name, stack.group_names[group], float(rsi3[group]), bool(fails[group]),
                total, float(supply[group]), float(others[group]), demand,
            )
            for group in np.flatnonzero(np.bincount(stack.groups[inside], minlength=count))
        ]  # fmt: skip
    return np.where(is_mitigated, cost_based, floored), tests
