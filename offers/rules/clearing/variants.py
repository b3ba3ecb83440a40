"""Payments under many small changes to one supply, all at once.

Clearing each afresh would take time in the square of the number of offers. Here every variant shares the
base's cumulative supply, and each area's price is found by one bisection across all the variants.
An area supplies its parent the larger of what it offers at the parent's price and what it needs itself.
"""

from typing import NamedTuple

import numpy as np

from offers.rules.clearing.areas import Floats, Indexes, Tree


class Changes(NamedTuple):
    """Each entry adds MW at a price in an area, in one variant. Negative MW take a block away."""

    variants: Indexes
    places: Indexes
    mw: Floats
    prices: Floats


class _Supply:
    def __init__(
        self, tree: Tree, places: Indexes, mw: Floats, prices: Floats, changes: Changes, count: int
    ) -> None:
        self.tree, self.count = tree, count
        # Rank 0 stands for a price below every block's.
        self.grid, ranks = np.unique(np.concatenate([[-1.0], prices, changes.prices]), return_inverse=True)
        ranks, moved = ranks[1 : len(mw) + 1], ranks[len(mw) + 1 :]
        self._own, self._changes = [], []
        for area in range(len(tree)):
            here, there = places == area, changes.places == area
            self._own.append(np.bincount(ranks[here], mw[here], len(self.grid)).cumsum())
            self._changes.append((changes.variants[there], moved[there], changes.mw[there]))
        self.needed = np.zeros(
            (len(tree), count)
        )  # What each area clears with no help from its parent's price.

    def up_to(self, area: int, ranks: Indexes) -> Floats:
        """For each variant, the area's MW at or below that variant's rank of price."""
        variants, moved, mw = self._changes[area]
        total: Floats = self._own[area][ranks] + np.bincount(
            variants, mw * (moved <= ranks[variants]), self.count
        )
        for child in self.tree.children[area]:
            total += np.maximum(self.up_to(child, ranks), self.needed[child])
        return total

    def settle(self, area: int) -> Floats:
        """Its price by itself. Those inside it must be settled first."""
        curve, size = self.tree.curves[area], len(self.grid)
        low, high = (
            np.zeros(self.count, np.intp),
            np.full(self.count, size),
        )  # All clears at low, and not at high.
        for _ in range(size.bit_length()):
            middle = (low + high) // 2
            clears = (curve.price_at(self.up_to(area, middle)) >= self.grid[middle]) | (middle == low)
            low, high = np.where(clears, middle, low), np.where(clears, high, middle)
        below, next_price = self.up_to(area, low), np.append(self.grid, np.inf)[high]
        most = curve.most_at(np.minimum(next_price, curve.prices[0] + 1))
        self.needed[area] = np.maximum(below, np.minimum(most, self.up_to(area, np.minimum(high, size - 1))))
        return np.minimum(curve.price_at(below), next_price)


class Varied(NamedTuple):
    daily_payments: Floats  # By variant.
    prices: Floats  # By area, then variant.


def clear_all(
    tree: Tree, places: Indexes, mw: Floats, prices: Floats, changes: Changes, count: int
) -> Varied:
    """For each of `count` variants. One with no changes is the base."""
    supply = _Supply(tree, places, mw, prices, changes, count)
    paid = np.array([supply.settle(area) for area in reversed(range(len(tree)))])[::-1].copy()
    # Every MW gets the RTO's price, and those in a constrained area its premium over its parent too.
    total: Floats = supply.needed[0] * paid[0]
    for area in range(1, len(tree)):
        outside = paid[tree.parents[area]]
        paid[area] = np.maximum(paid[area], outside)
        total += supply.needed[area] * (paid[area] - outside)
    return Varied(total, paid)
