"""The counts and sums of an auction report."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from offers.rules.money import ARITHMETIC, ZERO, to_cents
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import PROJECTS, Method
from offers.rules.requests.records import Schedule
from offers.rules.vocabulary import CapBasis, Labelled, Regime, Status, Technology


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


def tally(label: str, entries: Sequence[Entry]) -> Tally:
    offered = [each.offered_mw for each in entries if each.offered_mw is not None]
    return Tally(
        label, len(entries), sum((each.icap_mw for each in entries), ZERO), len(offered), sum(offered, ZERO)
    )


def tallies(entries: Iterable[Entry], key: Callable[[Entry], str], order: Iterable[str] = ()) -> list[Tally]:
    """Groups named in `order` come first, then the rest by name. Empty ones are left out."""
    groups: dict[str, list[Entry]] = {label: [] for label in order}
    for entry in sorted(entries, key=key):
        groups.setdefault(key(entry), []).append(entry)
    return [tally(label, members) for label, members in groups.items() if members]


def weighted_price(schedule: Schedule) -> Decimal | None:
    """The mean of a schedule's prices by MW, or None if any is unknown."""
    if not schedule or any(each["value"] is None for each in schedule):
        return None
    with localcontext(ARITHMETIC):
        mw = sum(Decimal(each["mw"]) for each in schedule)
        return to_cents(sum((Decimal(each["mw"]) * Decimal(each["value"]) for each in schedule), ZERO) / mw)
