"""Screening a case's offer, storing the result, and doing so again when anything behind it changes."""

from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from msoc_review.core.jobs import enqueue
from offers.models import Case, Offer, Screening, live_request
from offers.models.offers import PASSING_RANK, UNPRICED_RANK
from offers.models.workflow import STANDING_OFFER, OfferState
from offers.rules import Code, OfferInput, ParameterSet, Segment, Verdict, screen_offer
from offers.rules.building_blocks import OfferSheet
from offers.rules.filing import Filing
from offers.rules.records import Record, derivation_record, screening_record, text, unoffered_record
from offers.rules.stakes import dollars_at_stake
from offers.services import governing, parameters, terms
from offers.services.cases import locked, log, tell


def screen(case: Case, filing: Filing, figures: ParameterSet | None = None) -> Record:
    """The result as it would be stored. The live preview shows exactly this."""
    figures = figures or parameters.current()
    offer = terms.offer_input(case, filing)
    if not filing.blocks:
        return unoffered_record(offer, terms.limits_of(offer, figures))
    screening = screen_offer(offer, figures, case.auction.tolerance)
    return {
        **screening_record(screening),
        "stake": derivation_record(dollars_at_stake(screening, figures)),
        "factor": text(OfferSheet(offer, figures).factor().value),
        "mopr_reasons": case.mopr_reasons,
        "if_requested": _under_requested_values(case, offer, figures),
    }


def _under_requested_values(case: Case, offer: OfferInput, figures: ParameterSet) -> Record | None:
    """While a request is open: the verdicts if it were granted as filed."""
    cap, floor = (governing.requested(live_request(case, limit)) for limit in ("cap", "floor"))
    if not (cap or floor):
        return None
    screening = screen_offer(governing.governed(offer, cap, floor), figures, case.auction.tolerance)
    blocks = [
        {"verdict": each.verdict.value, "cap": text(each.cap), "floor": text(each.floor)}
        for each in screening.blocks
    ]
    return {"verdict": screening.verdict.value, "blocks": blocks}


def outcome(result: Record) -> list[object]:
    """What a decision rests on. When this changes, the decision no longer stands."""
    codes = {finding["code"] for finding in result["findings"]}
    return [result["blocks"], Code.UNVERIFIED_INPUT in codes, Code.MUST_OFFER in codes]


def _rank(result: Record) -> Decimal:
    if result["verdict"] == Verdict.PASS:
        return Decimal(PASSING_RANK)
    stake = result["stake"]["value"]
    return Decimal(UNPRICED_RANK) if stake is None else -Decimal(stake)


def adopt(case: Case, result: Record, reason: str) -> Screening:
    """Make a result the offer's current one.

    The caller holds the lock, and saves the screening and the offer.
    """
    offer = case.offer
    assert offer.revision
    number = offer.screening.number + 1 if offer.screening else 1
    offer.screening = Screening(
        case=case, number=number, revision=offer.revision, reason=reason, result=result
    )
    blocks = result["blocks"]
    annual = [block for block in blocks if block["segment"] == Segment.ANNUAL]
    codes = {finding["code"] for finding in result["findings"]}
    factor = Decimal(result["factor"] or 1)
    offer.verdict = result["verdict"]
    offer.cap_basis = result["inputs"]["cap_basis"] if case.is_capped else ""
    offer.cap = max((Decimal(block["cap"]) for block in blocks if block["cap"]), default=None)
    worst = max(
        (block for block in blocks if block["verdict"] == result["verdict"]),
        key=lambda block: (Decimal(block["gap"] or 0) * Decimal(block["mw"]), Decimal(block["price"])),
    )
    offer.worst_price, gap = Decimal(worst["price"]), Decimal(worst["gap"] or 0)
    direction = -1 if worst["verdict"] == Verdict.ABOVE_CAP else 1
    offer.worst_limit = offer.worst_price + direction * gap if gap else worst["cap"] or worst["floor"]
    # No figure of the monitor's could give a level to a technology that has no default ACR.
    lacking = " ".join(result["limits"][0]["competitive"]["missing"])
    offer.is_unchecked = Code.COMPETITIVE_UNKNOWN in codes and "(gross_acr)" not in lacking
    offer.offered_mw = sum((Decimal(block["mw"]) for block in annual), Decimal(0))
    offer.stake = result["stake"]["value"]
    offer.rank = _rank(result)
    offer.is_unverified = Code.UNVERIFIED_INPUT in codes
    offer.is_short = Code.MUST_OFFER in codes
    offer.curve = [
        [float(Decimal(block["mw"]) * factor), float(block["price"]), float(block["mitigated_price"])]
        for block in annual
        if block["mitigated_price"]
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
        before, result = offer.screening.result, screen(case, terms.submitted_filing(case))
        if result != before:
            adopt(case, result, reason).save()
            summary = f"{reason}, so the offer was screened again: {Verdict(offer.verdict).label.lower()}."
            if offer.state != OfferState.SUBMITTED and outcome(result) != outcome(before):
                offer.state = OfferState.SUBMITTED
                summary += " It needs a new decision."
            if result["verdict"] != before["verdict"]:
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
