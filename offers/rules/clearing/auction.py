"""A whole auction: the offered and mitigated runs, the test, and every impact."""

from collections.abc import Iterator

from msgspec.structs import replace

from offers.rules.clearing.areas import Area, Floats
from offers.rules.clearing.bids import Inputs
from offers.rules.clearing.impacts import impacts_of
from offers.rules.clearing.power import mitigate
from offers.rules.clearing.results import AreaResult, Outcome, Run
from offers.rules.clearing.stack import Stack

ESTIMATE = "An estimate for review, not PJM's result. It changes no verdict."
_FAR_SHORT = 0.9  # Of the MW at which the demand curve begins to fall.
_MOST_NAMED = 5


def run_at(stack: Stack, prices: Floats) -> Run:
    cleared = stack.clear(prices)
    areas = zip(stack.tree.areas, cleared.prices.tolist(), cleared.area_mw.tolist(), strict=True)
    return Run(
        cleared.daily_payments * stack.market.days, {area.name: AreaResult(*rest) for area, *rest in areas}
    )


def _named(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (" and others" if len(names) > _MOST_NAMED else "")


def _falls_at(area: Area) -> float:
    """The MW at which its curve leaves its highest price."""
    return max(mw for mw, price in area.points if price == area.points[0][1])


def is_far_short(inputs: Inputs) -> bool:
    """Of the RTO's demand, so that the prices mean nothing."""
    rto = next(area for area in inputs.market.areas if not area.parent)
    return _is_short(rto, sum(sum(bid.mw) for bid in inputs.bids))


def _is_short(area: Area, mw: float) -> bool:
    return mw + area.cetl < _FAR_SHORT * _falls_at(area)


def _warnings(stack: Stack) -> Iterator[str]:
    supply = [float(stack.mw[stack.tree.holds(area, stack.places)].sum()) for area in range(len(stack.tree))]
    short = [area.name for area, mw in zip(stack.tree.areas, supply, strict=True) if _is_short(area, mw)]
    rto = stack.tree.areas[0]
    if rto.name in short:
        yield (
            f"The supply on file, {supply[0]:,.0f} MW, is far short of the {_falls_at(rto):,.0f} MW at which "
            "demand begins to fall, so these prices and impacts mean nothing. Add the rest as other supply."
        )
    elif short:
        yield f"Supply and imports are far short of demand in {_named(short)}. Is it all on file?"
    if unknown := [bid.resource for bid in stack.bids if bid.limits_unknown]:
        yield f"Offers whose limits are unknown stay at their prices: {len(unknown):,}, of {_named(unknown)}."
    if stack.market.is_provisional:
        yield "The demand curves or import limits are provisional."


def clear_auction(inputs: Inputs, *, with_impacts: bool = True) -> Outcome:
    stack = Stack(inputs)
    mitigated, tests = mitigate(stack)
    outcome = Outcome(
        delivery_year=inputs.market.delivery_year,
        offered=run_at(stack, stack.prices),
        mitigated=run_at(stack, mitigated),
        tests=tests,
        left_out=inputs.left_out,
        warnings=list(_warnings(stack)),
    )
    if not with_impacts:
        return outcome
    offers, groups, withholding = impacts_of(stack, mitigated)
    return replace(outcome, impacts=offers, group_impacts=groups, withholding_impacts=withholding)
