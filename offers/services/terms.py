"""From a case to the rules' input. This is the one place that decides whose figure counts."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from msoc_review.accounts.models import User
from offers.models import Case
from offers.rules import AuctionKind, Mopr, OfferInput, ParameterSet, Status, Technology
from offers.rules.calendar import Deadline
from offers.rules.filing import CLAIMS, Filing
from offers.rules.floors import mopr_floor
from offers.rules.limits import Limits, limits_for
from offers.rules.must_offer import Withholding, withholding
from offers.services import governing

MONITORS = "The monitor's figure"
UNVERIFIED = "The seller's figure (unverified)"
_FACTORS = ("ucap_factor", "eford")


def monitors_figures(case: Case) -> dict[str, Decimal]:
    return {name: value for name in CLAIMS if (value := getattr(case, name)) is not None}


def is_settled(case: Case, name: str) -> bool:
    """Whether the monitor's figure leaves no room for a claim. Either factor shuts out both."""
    if name == "net_eas" and case.revenue_history:
        return True
    return any(getattr(case, each) is not None for each in (_FACTORS if name in _FACTORS else [name]))


def working_filing(case: Case) -> Filing:
    """The seller's latest work. Never for the monitor's eyes, since it may be a draft."""
    return Filing.from_record(case.offer.draft) if case.offer.draft else submitted_filing(case)


def submitted_filing(case: Case) -> Filing:
    return Filing.from_record(case.offer.revision.content if case.offer.revision else None)


def filing_seen_by(user: User, case: Case) -> Filing:
    return working_filing(case) if user.is_seller else submitted_filing(case)


def offer_input(case: Case, filing: Filing) -> OfferInput:
    return governing.governed(ungoverned_input(case, filing), governing.in_force(case))


def ungoverned_input(case: Case, filing: Filing) -> OfferInput:
    """As if no request had been determined."""
    claims = {name: value for name, value in filing.claims.items() if not is_settled(case, name)}
    monitors = monitors_figures(case)
    figures: dict[str, Any] = {**claims, **monitors}
    return OfferInput(
        seller=case.seller.name,
        resource=case.resource.name,
        technology=Technology(case.technology),
        zone=case.zone,
        delivery_year=case.auction.delivery_year,
        auction=AuctionKind(case.auction.kind),
        status=Status(case.status),
        icap_mw=case.most_mw,
        lacks_position=not case.has_position,
        unit_mw=case.unit_mw,
        lda=case.lda or None,
        group=case.seller.group or None,
        environmentally_limited=case.environmentally_limited,
        excepted_mw=case.excepted_mw,
        assumed_bra_price=case.auction.assumed_bra_price,
        summer_mw=case.summer_mw,
        winter_mw=case.winter_mw,
        blocks=filing.blocks,
        net_eas_years=case.revenue_history,
        cap_basis=governing.fallback_basis(case),
        mopr=case.mopr,
        mopr_floor=None if case.mopr is Mopr.NO else case.posted_floor,
        must_offer_exception=case.must_offer_exception,
        origins=dict.fromkeys([*CLAIMS, "mopr_floor"], MONITORS) | dict.fromkeys(claims, UNVERIFIED),
        unverified=frozenset(claims),
        **figures,
    )


def sheet_revenue(offer: OfferInput) -> Decimal | None:
    """For a sheet's one column. A mean of three years keeps enough places to give the same cap."""
    if offer.net_eas is not None or not offer.net_eas_years:
        return offer.net_eas
    return round(
        sum((value for _, value in offer.net_eas_years), Decimal(0)) / len(offer.net_eas_years), 6
    ).normalize()


def limits_of(offer: OfferInput, parameters: ParameterSet) -> Limits:
    """The cap, floor and level before there is any block to screen."""
    return limits_for(offer, parameters, mopr_floor(offer, parameters).floor)


def withheld_without_offer(case: Case, offer: OfferInput) -> Withholding:
    """Until its window closes, a resource with no offer is only not yet offered."""
    is_absent = case.is_late_for(Deadline.OFFER) and not case.offer.stands and not case.is_retired
    return withholding(replace(offer, blocks=())) if is_absent else Withholding()
