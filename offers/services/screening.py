"""Screening a case's offer, storing the result, and doing so again when anything behind it changes."""

import hashlib
from decimal import Decimal

from django.core.cache import cache
from django.db import transaction
from django.db.models import QuerySet
from msgspec.structs import replace

from msoc_review import __version__
from msoc_review.core.jobs import enqueue
from offers.models import Case, Offer, Screening, live_request
from offers.models.offers import PASSING_RANK, UNPRICED_RANK
from offers.models.workflow import STANDING_OFFER, OfferState
from offers.parameters import shipped
from offers.rules import Code, OfferInput, ParameterSet, Verdict, screen_offer
from offers.rules.building_blocks import OfferSheet
from offers.rules.derivations import StoredDerivation
from offers.rules.filing import Filing
from offers.rules.records import (
    to_record,
)
from offers.rules.results import IfGranted, Result, result_of, unoffered_result
from offers.rules.stakes import dollars_at_stake
from offers.services import governing, parameters, terms
from offers.services.cases import locked, log, tell

_SCREENED_BY = "screened-by-release"


def screen(case: Case, filing: Filing, figures: ParameterSet | None = None) -> Result:
    """The result as it would be stored. The live preview shows exactly this."""
    figures = figures or parameters.current()
    offer = terms.offer_input(case, filing)
    if not filing.blocks:
        return unoffered_result(offer, terms.limits_of(offer, figures))
    screening = screen_offer(offer, figures, case.auction.tolerance)
    return replace(
        result_of(screening),
        stake=StoredDerivation.of(dollars_at_stake(screening, figures)),
        factor=OfferSheet(offer, figures).factor().value,
        mopr_reasons=case.mopr_reasons,
        if_requested=_if_granted(case, offer, figures),
    )


def _if_granted(case: Case, offer: OfferInput, figures: ParameterSet) -> IfGranted | None:
    cap, floor = (governing.requested(live_request(case, limit)) for limit in ("cap", "floor"))
    if not (cap or floor):
        return None
    return IfGranted.of(screen_offer(governing.governed(offer, cap, floor), figures, case.auction.tolerance))


def _rank(verdict: str, stake: Decimal | None) -> Decimal:
    if verdict == Verdict.PASS:
        return Decimal(PASSING_RANK)
    return Decimal(UNPRICED_RANK) if stake is None else -stake


def adopt(case: Case, result: Result, reason: str) -> Screening:
    """Make a result the offer's current one.

    The caller holds the lock, and saves the screening and the offer.
    """
    offer = case.offer
    assert offer.revision
    assert result.verdict
    number = offer.screening.number + 1 if offer.screening else 1
    offer.screening = Screening(
        case=case, number=number, revision=offer.revision, reason=reason, result=to_record(result)
    )
    offer.verdict = result.verdict.value
    offer.cap_basis = result.inputs["cap_basis"] if case.is_capped else ""
    offer.cap = max((block.cap for block in result.blocks if block.cap is not None), default=None)
    worst = max(
        (block for block in result.blocks if block.verdict is result.verdict),
        key=lambda block: ((block.gap or 0) * block.mw, block.price),
    )
    offer.worst_price, offer.worst_limit = worst.price, worst.floor if worst.cap is None else worst.cap
    if worst.gap:
        offer.worst_limit = worst.price + (-worst.gap if worst.verdict is Verdict.ABOVE_CAP else worst.gap)
    offer.offered_mw = sum((block.mw for block in result.annual_blocks), Decimal(0))
    offer.stake = result.stake.value if result.stake else None
    offer.rank = _rank(offer.verdict, offer.stake)
    offer.is_unchecked = result.is_unchecked
    offer.is_unverified = result.finds(Code.UNVERIFIED_INPUT)
    offer.is_short = result.finds(Code.MUST_OFFER)
    offer.curve = [
        [float(block.mw * (result.factor or 1)), float(block.price), float(block.mitigated_price)]
        for block in result.annual_blocks
        if block.mitigated_price is not None
    ]
    offer.rescreen_reason = ""
    offer.review_version += 1
    return offer.screening


@transaction.atomic
def rescreen(*, case: Case, reason: str = "") -> Case:
    """Bring the stored result up to date. Earlier ones stay in the history."""
    case = locked(case)
    offer = case.offer
    reason = reason or offer.rescreen_reason or "The figures or deadlines behind it changed"
    if offer.stands and offer.screening:
        before, result = offer.screening.found, screen(case, terms.submitted_filing(case))
        if result != before:
            adopt(case, result, reason).save()
            summary = f"{reason}, so the offer was screened again: {Verdict(offer.verdict).label.lower()}."
            if offer.state != OfferState.SUBMITTED and result.grounds != before.grounds:
                offer.state = OfferState.SUBMITTED
                summary += " It needs a new decision."
            if result.verdict != before.verdict:
                tell(case, None, "the offer was screened again, with a new result", monitor_too=False)
            log(case, None, "offer.rescreened", summary, screening=offer.screening.number)
            offer.save()
    if offer.rescreen_reason:
        offer.rescreen_reason = ""
        offer.save(update_fields=["rescreen_reason"])
    return case


def rescreen_later(cases: QuerySet[Case], reason: str) -> None:
    """For changes that reach more offers than a page should wait for."""
    if Offer.objects.filter(case__in=cases, state__in=STANDING_OFFER).update(rescreen_reason=reason):
        enqueue("offers.tasks.rescreen_owed")


def rescreen_owed(limit: int) -> int:
    cases = list(Case.objects.filter(offer__rescreen_reason__gt="")[:limit])
    for case in cases:
        rescreen(case=case)
    return len(cases)


def follow_release() -> None:
    """Once for each release, which may bring other rules, or real figures in place of provisional ones."""
    stamp = f"{__version__} {hashlib.sha256(repr(list(shipped())).encode()).hexdigest()}"
    if cache.get(_SCREENED_BY) != stamp:
        rescreen_later(Case.objects.open(), "The software or its published figures were updated")
        cache.set(_SCREENED_BY, stamp, timeout=None)
