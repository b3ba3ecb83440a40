"""The counts and sums of an auction report."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING, Any, NamedTuple

from offers.rules.money import ARITHMETIC, to_cents
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import PROJECTS, Method
from offers.rules.requests.results import Schedule
from offers.rules.vocabulary import CapBasis, Labelled, Regime, Status, Technology

if TYPE_CHECKING:
    from pandas import DataFrame


class CapType(Labelled):
    DEFAULT = "default", "Default"
    WITH_APIR = "with_apir", "Unit-specific, with APIR"
    WITHOUT_APIR = "without_apir", "Unit-specific, without APIR"
    CPQR_ALONE = "cpqr_alone", "CPQR alone"
    OPPORTUNITY_COST = "opportunity_cost", "Opportunity cost"
    BRA_PRICE = "bra_price", "1.1 × BRA price"
    PLANNED = "planned", "Planned (no cap)"
    DEMAND_RESPONSE = "demand_response", "Demand response (no cap)"
    PRICE_TAKER = "price_taker", "Price taker"
    UNDECLARED = "undeclared", "Nothing filed yet"


class Entry(NamedTuple):
    """One resource. MW are ICAP."""

    cap_type: str
    verdict: str
    lda: str
    technology: str
    icap_mw: Decimal
    offered_mw: Decimal | None  # Its annual blocks; None when no offer stands.


class Tally(NamedTuple):
    label: str
    resources: int
    icap_mw: Decimal
    offers: int
    offered_mw: Decimal


def request_type(claim: Claim) -> CapType:
    if claim.method is Method.ACR:
        return CapType.WITH_APIR if claim.among(PROJECTS) else CapType.WITHOUT_APIR
    return CapType(claim.method.value)


def cap_type(
    *,
    status: Status,
    technology: Technology,
    claim: Claim | None,
    basis: CapBasis,
    regime: str | None,
    prices: Sequence[Decimal],
) -> CapType:
    """`claim` is the cap request that governs or is still open; `prices` are those of a standing offer."""
    if status is Status.PLANNED:
        return CapType.PLANNED
    if technology is Technology.DEMAND_RESPONSE:
        return CapType.DEMAND_RESPONSE
    if claim:
        return request_type(claim)
    if basis is not CapBasis.NONE:
        return CapType(basis.value)
    if not prices:
        return CapType.UNDECLARED
    # Net CONE × B needed no election, so there only an offer of zero marks a price taker.
    return CapType.DEFAULT if regime == Regime.NET_CONE_B and any(prices) else CapType.PRICE_TAKER


def _frame(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> "DataFrame":
    """Of objects, so that Decimals are added exactly."""
    import pandas as pd  # Slow to load, and only the report needs it.

    return pd.DataFrame(list(rows), columns=columns, dtype=object)


def total_of(groups: Sequence[Tally]) -> Tally:
    return Tally("All", *(sum(each[place] for each in groups) for place in range(1, 5)))  # type: ignore[arg-type, misc]


def tallies(entries: Sequence[Entry], column: str, order: Sequence[str] = ()) -> list[Tally]:
    """Groups named in `order` come first, then the rest by name. Empty ones are left out."""
    sums = (
        _frame(entries, Entry._fields)
        .groupby(column)
        .agg(
            resources=("icap_mw", "size"),
            icap_mw=("icap_mw", "sum"),
            offers=("offered_mw", "count"),
            offered_mw=("offered_mw", "sum"),
        )
    )
    labels = [*(label for label in order if label in sums.index), *sums.index.difference(order)]
    return [Tally(*row) for row in sums.loc[labels].itertuples()]


def sums_by_label(rows: Sequence[Sequence[Any]], order: Sequence[str] = ()) -> list[list[Any]]:
    """From rows of a label and figures: each label, its count and its sums, and then the same for "All".

    An unknown figure adds nothing, and a truth counts as one. The order is that of `tallies`.
    """
    if not rows:
        return []
    counted = ([label, 1, *(each or 0 for each in figures)] for label, *figures in rows)
    frame = _frame(counted, ["label", *map(str, range(len(rows[0])))])
    with localcontext(ARITHMETIC):
        sums = frame.groupby("label").sum() + 0  # A lone truth becomes a number too.
        labels = [*(label for label in order if label in sums.index), *sums.index.difference(order)]
        return [*map(list, sums.loc[labels].itertuples()), ["All", *sums.sum()]]


def weighted_prices(schedules: Iterable[tuple[str, Schedule]]) -> dict[str, Decimal | None]:
    """For each name, the mean of its prices by MW. None if any of them is unknown."""
    rows = ((name, each.mw, each.value) for name, schedule in schedules for each in schedule)
    blocks = _frame(rows, ("name", "mw", "price"))
    with localcontext(ARITHMETIC):
        blocks = blocks.assign(dollars=blocks.mw * blocks.price.fillna(0), unknown=blocks.price.isna())
        sums = blocks.groupby("name")[["dollars", "mw", "unknown"]].sum()
        return {
            name: None if unknown or not mw else to_cents(dollars / mw)
            for name, dollars, mw, unknown in sums.itertuples()
        }
