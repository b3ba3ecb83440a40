"""What each offer, each group and each withholding costs customers, all else as in the mitigated run."""

from typing import NamedTuple

import numpy as np

from offers.rules.clearing.areas import Floats, Indexes
from offers.rules.clearing.results import GroupImpact, Impact
from offers.rules.clearing.stack import Stack
from offers.rules.clearing.variants import Changes, Varied, clear_all


class Impacts(NamedTuple):
    offers: list[Impact]
    groups: list[GroupImpact]
    withholding: list[Impact]


def _filed_and_put_right(stack: Stack, mitigated: Floats, owners: Indexes) -> tuple[list[int], Varied]:
    """The owners with a block off its limits. Variant 2n has the nth as filed, and 2n + 1 at its limits."""
    off = np.flatnonzero(stack.prices != stack.at_limits)
    listed, numbers = np.unique(owners[off], return_inverse=True)
    parts = []
    for side, prices in enumerate((stack.prices, stack.at_limits)):
        moves = prices[off] != mitigated[off]
        blocks, variants = off[moves], 2 * numbers[moves] + side
        for sign, price in ((-1, mitigated), (1, prices)):
            parts.append((variants, stack.places[blocks], sign * stack.mw[blocks], price[blocks]))
    changes = Changes(*map(np.concatenate, zip(*parts, strict=True)))
    return listed.tolist(), clear_all(stack.tree, stack.places, stack.mw, mitigated, changes, 2 * len(listed))


def _without_and_with_withheld(stack: Stack, mitigated: Floats) -> tuple[list[int], Varied]:
    withheld = np.array([bid.withheld_mw for bid in stack.bids], float)
    listed = np.flatnonzero(withheld)
    changes = Changes(
        2 * np.arange(len(listed)) + 1, stack.bid_places[listed], withheld[listed], np.zeros(len(listed))
    )
    return listed.tolist(), clear_all(stack.tree, stack.places, stack.mw, mitigated, changes, 2 * len(listed))


def _amounts(stack: Stack, varied: Varied) -> list[float]:
    """To the cent, so that what changes nothing shows as exactly 0."""
    daily = varied.daily_payments[::2] - varied.daily_payments[1::2]
    return list((np.round(daily * stack.market.days, 2) + 0.0).tolist())


def _of_bids(stack: Stack, listed: list[int], varied: Varied) -> list[Impact]:
    found = []
    for index, (number, amount) in enumerate(zip(listed, _amounts(stack, varied), strict=True)):
        bid = stack.bids[number]
        as_it_is, put_right = varied.prices[stack.bid_places[number], 2 * index : 2 * index + 2].tolist()
        found.append(Impact(bid.seller, bid.resource, amount, bid.lda, as_it_is, put_right, bid.case))
    return found


def impacts_of(stack: Stack, mitigated: Floats) -> Impacts:
    groups, varied = _filed_and_put_right(stack, mitigated, stack.groups)
    return Impacts(
        _of_bids(stack, *_filed_and_put_right(stack, mitigated, stack.owners)),
        [
            GroupImpact(stack.group_names[group], amount)
            for group, amount in zip(groups, _amounts(stack, varied), strict=True)
        ],
        _of_bids(stack, *_without_and_with_withheld(stack, mitigated)),
    )
