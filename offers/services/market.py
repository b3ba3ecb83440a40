"""An auction's offers as a clearing takes them, and what pages outside the clearing's own ask of one.

Callers show none of it to a seller.
"""

import hashlib
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from offers.models import Auction, Case, Clearing, Request
from offers.models.workflow import SCREENED_OFFER, STANDING_OFFER
from offers.rules import OfferInput, ParameterSet, Verdict
from offers.rules.analyses.cap_designs import Assumptions, Design, ceilings_under
from offers.rules.building_blocks import OfferSheet
from offers.rules.clearing import what_if
from offers.rules.clearing.areas import Unclearable, market_of, places_in
from offers.rules.clearing.auction import clear_auction
from offers.rules.clearing.bids import NO_CEILING, Gathered, Inputs, Names
from offers.rules.filing import Filing
from offers.rules.requests.lines import FACTOR
from offers.rules.requests.results import is_priced, prices
from offers.services import parameters, terms
from offers.services.requests import valuing


class Gathering(NamedTuple):
    inputs: Inputs
    screenings: dict[str, int]  # By case reference.
    unverified: int  # Offers that rest on their sellers' own figures.


class Drift(NamedTuple):
    offers: int
    setting: bool  # Other supply, the curves, the limits, or who is affiliated.

    def __bool__(self) -> bool:
        return bool(self.offers or self.setting)


class RequestCost(NamedTuple):
    clearing: Clearing
    lda: str
    default: Decimal
    price_without: float
    price_with: float
    amount: float


def latest(auction: Auction) -> Clearing | None:
    return Clearing.objects.done().brief().filter(auction=auction).first()


def _screened(auction: Auction) -> QuerySet[Case]:
    return Case.objects.filter(auction=auction, offer__state__in=SCREENED_OFFER)


def _names(case: Case, lda: str) -> Names:
    return Names(
        case.seller.name, case.resource.name, case.seller.group or case.seller.name, lda, case.reference
    )


def _factor(case: Case, figures: ParameterSet) -> Decimal | None:
    return OfferSheet(terms.offer_input(case, Filing()), figures).factor().value


def gather(auction: Auction) -> Gathering:
    """From the stored screenings, so that it agrees with every verdict. Raises `Unclearable`."""
    figures = parameters.current()
    market = market_of(figures, auction.delivery_year, auction.kind)
    places, gathered, screenings, unverified = places_in(market, figures), Gathered(), {}, 0
    cases: QuerySet[Case] = _screened(auction).in_full()  # type: ignore[attr-defined]
    for case in cases.order_by("seller__name", "resource__name").iterator(500):
        assert case.offer.screening
        result = case.offer.screening.found
        factor = result.factor if case.offer.stands else _factor(case, figures)
        gathered.add_result(result, _names(case, places[case.place]), factor)
        screenings[case.reference] = case.offer.screening.pk
        unverified += case.offer.is_unverified
    for each in auction.other_supply.all():
        if each.lda not in places:
            raise Unclearable(f"Other supply is in {each.lda}, which is no longer an LDA. Upload it again.")
        gathered.add_supply(each.owner, places[each.lda], each.ucap_mw, each.price)
    return Gathering(gathered.inputs(market), screenings, unverified)


def setting_of(auction: Auction) -> str:
    try:
        market = market_of(parameters.current(), auction.delivery_year, auction.kind)
    except Unclearable:
        return ""
    supply = list(auction.other_supply.values_list("owner", "lda", "ucap_mw", "price"))
    groups = list(auction.cases.values_list("seller", "seller__group").distinct().order_by("seller"))
    return hashlib.sha256(repr((market.areas, market.relevant_supply, supply, groups)).encode()).hexdigest()


def drift_of(clearing: Clearing) -> Drift:
    now = dict(_screened(clearing.auction).values_list("reference", "offer__screening"))
    changed = {reference for reference, _ in now.items() ^ clearing.screenings.items()}
    return Drift(len(changed), setting_of(clearing.auction) != clearing.setting)


def caveat(clearing: Clearing | None) -> str:
    """What must be said wherever a figure of it is shown away from its page."""
    if clearing is None:
        return ""
    if clearing.is_far_short:
        return "The supply on file is far short of demand, so this estimate means nothing."
    return (
        "Offers or other inputs have changed since, so this estimate is out of date."
        if drift_of(clearing)
        else ""
    )


def standing_offers(auction: Auction) -> dict[str, OfferInput]:
    """The valid ones, by case reference."""
    cases = Case.objects.filter(auction=auction, offer__state__in=STANDING_OFFER).in_full()
    cases = cases.exclude(offer__verdict=Verdict.INVALID)
    return {
        case.reference: terms.offer_input(case, terms.submitted_filing(case))
        for case in cases.defer("offer__screening__result")
        .order_by("seller__name", "resource__name")
        .iterator(500)
    }


def under_design(inputs: Inputs, offers: dict[str, OfferInput], design: Design, given: Assumptions) -> Inputs:
    figures = parameters.current()
    ceilings = {
        reference: [
            NO_CEILING if cap is None else float(cap) for cap in ceilings_under(design, offer, figures, given)
        ]
        for reference, offer in offers.items()
    }
    return what_if.with_ceilings(inputs, ceilings)


def cost_of(request: Request) -> RequestCost | None:
    """Payments if the whole position is offered at the requested value, less payments at the default."""
    case, requested, figures = request.case, request.schedules.requested, parameters.current()
    clearing = latest(case.auction)
    if clearing is None or request.limit == "exception" or not is_priced(requested):
        return None
    factor = _factor(case, figures) or request.filed_claim.number(FACTOR, "ucap_factor")
    default = valuing.default_limit(case, request.filed_claim)
    if factor is None or default.missing:
        return None
    fallback, lda = default.value or Decimal(0), places_in(clearing.given.market, figures)[case.place]

    def mitigated(blocks: Iterable[tuple[Decimal, Decimal]]) -> tuple[float, float]:
        offered = [(float(mw * factor), float(price)) for mw, price in blocks]
        run = clear_auction(
            what_if.offering(clearing.given, _names(case, lda), offered), with_impacts=False
        ).mitigated
        return run.ldas[lda].price, run.payments

    asked = list(zip((each.mw for each in requested), prices(requested), strict=True))
    rest = max(case.most_mw - sum(mw for mw, _ in asked), Decimal(0))
    price_with, paid_with = mitigated([*asked, (rest, fallback)])
    price_without, paid_without = mitigated([(mw, fallback) for mw, _ in asked] + [(rest, fallback)])
    return RequestCost(
        clearing, lda, fallback, price_without, price_with, round(paid_with - paid_without, 2) + 0.0
    )
