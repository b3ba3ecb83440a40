"""One clearing. The innermost areas go first, and what clears in them passes up as price takers."""

from typing import NamedTuple

import numpy as np

from offers.rules.clearing.areas import Curve, Floats, Indexes, Tree

_STRIDE = 128


class Cleared(NamedTuple):
    prices: Floats  # By area.
    area_mw: Floats  # By area, with those inside it.
    block_mw: Floats  # In the order given.
    daily_payments: float


def _first_short(curve: Curve, totals: Floats, prices: Floats) -> int:
    """The first block that cannot clear in full, as none after it can. Sought in strides, then in one."""
    sample = slice(_STRIDE - 1, None, _STRIDE)
    start = _STRIDE * np.count_nonzero(curve.price_at(totals[sample]) >= prices[sample])
    near = slice(start, start + _STRIDE)
    return int(start + np.count_nonzero(curve.price_at(totals[near]) >= prices[near]))


def _clear_area(curve: Curve, prices: Floats, left: Floats, taken: float) -> tuple[float, float]:
    """Its price and MW by itself. Reduces `left`, which is what each block has left, cheapest first."""
    totals = taken + left.cumsum()
    short = _first_short(curve, totals, prices)
    if short == len(prices):
        left[:] = 0
        total = totals[-1] if short else taken
        return float(curve.price_at(total)), total
    price = prices[short]
    first, end = prices.searchsorted(price, "left"), prices.searchsorted(price, "right")
    below = totals[first - 1] if first else taken
    room, tied = float(curve.most_at(price)) - below, totals[end - 1] - below
    left[:first] = 0
    if room <= 0:
        return min(float(curve.price_at(below)), price), below
    left[first:end] *= 1 - room / tied if room < tied else 0
    return price, below + min(room, tied)


def clear(tree: Tree, places: Indexes, mw: Floats, prices: Floats) -> Cleared:
    """`places` has the number of each block's innermost area."""
    order = prices.argsort()
    ranked, where, left = prices.take(order), places.astype(np.int16).take(order), mw.take(order)
    local, taken = np.zeros(len(tree)), np.zeros(len(tree))
    for area in range(len(tree) - 1, 0, -1):
        [inside] = tree.holds(area, where).nonzero()
        theirs = left.take(inside)
        local[area], total = _clear_area(tree.curves[area], ranked.take(inside), theirs, taken[area])
        taken[tree.parents[area]] += total
        left[inside] = theirs
    local[0], _ = _clear_area(tree.curves[0], ranked, left, taken[0])
    cleared = np.empty_like(mw)
    cleared[order] = left
    np.subtract(mw, cleared, out=cleared)
    own = np.bincount(places, cleared, len(tree))
    area_mw = own.astype(float)
    for area in range(1, len(tree)):
        local[area] = max(local[area], local[tree.parents[area]])
        area_mw[tree.parents[-area]] += area_mw[-area]
    return Cleared(local, area_mw, cleared, float(own @ local))
