"""Changes to a clearing's inputs. Each returns new inputs, to be cleared like any others."""

from collections.abc import Callable, Mapping, Sequence

from msgspec.structs import replace

from offers.rules.clearing.areas import Unclearable
from offers.rules.clearing.bids import NO_CEILING, Bid, Inputs, Names

Chosen = Callable[[Bid], bool]


def removed(inputs: Inputs, chosen: Chosen) -> Inputs:
    return replace(inputs, bids=[bid for bid in inputs.bids if not chosen(bid)])


def repriced(inputs: Inputs, chosen: Chosen, price: float) -> Inputs:
    """Their floors and ceilings stay, so the mitigated run may move the price again."""
    bids = [replace(bid, prices=[price] * len(bid.mw)) if chosen(bid) else bid for bid in inputs.bids]
    return replace(inputs, bids=bids)


def without_collar(inputs: Inputs) -> Inputs:
    """With no price floor or cap on the demand curves."""
    market = inputs.market
    if not any(area.unheld for area in market.areas):
        raise Unclearable(
            "This year's price floor and cap are part of the posted curves, so they cannot be taken off. "
            "An administrator can enter the curves without them, and the two prices apart."
            if market.areas[0].points[-1][1]
            else "This year's demand curves have no price floor or cap."
        )
    areas = [replace(area, points=area.unheld or area.points, unheld=[]) for area in market.areas]
    return replace(inputs, market=replace(market, areas=areas))


def with_ceilings(inputs: Inputs, ceilings: Mapping[str, Sequence[float]]) -> Inputs:
    """By case, for each annual block. A floor above a ceiling still holds."""

    def changed(bid: Bid) -> Bid:
        if len(ceilings.get(bid.case, ())) != len(bid.mw):
            return bid
        return replace(bid, ceilings=list(map(max, ceilings[bid.case], bid.floors)))

    return replace(inputs, bids=list(map(changed, inputs.bids)))


def offering(inputs: Inputs, names: Names, blocks: Sequence[tuple[float, float]]) -> Inputs:
    """One case offers these UCAP MW and prices in place of its own, and is not mitigated."""
    mw, prices = [mw for mw, _ in blocks], [price for _, price in blocks]
    floors, ceilings = [0.0] * len(mw), [NO_CEILING] * len(mw)
    bid = Bid(
        names.seller,
        names.resource,
        names.group,
        names.lda,
        mw,
        prices,
        floors,
        ceilings,
        prices,
        case=names.case,
    )
    return replace(inputs, bids=[*(each for each in inputs.bids if each.case != names.case), bid])
