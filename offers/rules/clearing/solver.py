"""One clearing. The innermost areas go first, and what clears in them passes up as price takers."""

from typing import NamedTuple

import numpy as np

from offers.rules.clearing.areas import Curve, Floats, Indexes, Tree


class Cleared(NamedTuple):
    prices: Floats  # By area.
    area_mw: Floats  # By area, with those inside it.
    block_mw: Floats  # In the order given.
    daily_payments: float


def _clear_area(curve: Curve, prices: Floats, left: Floats, taken: float) -> tuple[float, Floats]:
    """`left` is what each block has not cleared, cheapest first. Returns the price, and what is left."""
    totals = taken + np.cumsum(left)
    short = np.flatnonzero(curve.price_at(totals) < prices)
    if not short.size:
        return float(curve.price_at(totals[-1] if totals.size else taken)), np.zeros_like(left)
    price = prices[short[0]]
    first, end = prices.searchsorted(price, "left"), prices.searchsorted(price, "right")
    below = totals[first - 1] if first else taken
    room, tied = float(curve.most_at(price)) - below, totals[end - 1] - below
    left = left.copy()
    left[:first] = 0
    if room <= 0:
        return float(min(curve.price_at(below), price)), left
    left[first:end] *= 1 - room / tied if room < tied else 0
    return float(price), left


def clear(tree: Tree, places: Indexes, mw: Floats, prices: Floats) -> Cleared:
    """`places` has the number of each block's innermost area."""
    order = prices.argsort()
    ranked, where, offered = prices[order], places[order].astype(np.int16), mw[order]
    left, local, taken = offered.copy(), np.zeros(len(tree)), np.zeros(len(tree))
    for area in reversed(range(len(tree))):
        inside = np.flatnonzero(tree.holds(area, where)) if area else slice(None)
        before = left[inside]
        local[area], after = _clear_area(tree.curves[area], ranked[inside], before, taken[area])
        if area:
            taken[tree.parents[area]] += taken[area] + before.sum() - after.sum()
        left[inside] = after
    cleared = np.empty_like(mw)
    cleared[order] = offered - left
    own = np.bincount(places, cleared, len(tree))
    for area in range(1, len(tree)):
        local[area] = max(local[area], local[tree.parents[area]])
    area_mw = np.array([own[area:end].sum() for area, end in enumerate(tree.ends)])
    return Cleared(local, area_mw, cleared, float(own @ local))
