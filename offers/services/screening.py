"""Screening a case's offer, storing the result, and doing so again when anything behind it changes."""

import hashlib
from decimal import Decimal

from django.core.cache import cache
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from msgspec.structs import replace

from msoc_review import __version__
from msoc_review.accounts.access import MONITOR
from msoc_review.core.job_model import JobStatus
from msoc_review.core.jobs import enqueue
from offers.models import Case, ConcernKind, Offer, Screening, Upload
from offers.models.offers import PASSING_RANK, UNPRICED_RANK, UNRANKED
from offers.models.workflow import OfferState
from offers.parameters import shipped
from offers.rules import Code, OfferInput, ParameterSet, Verdict, screen_offer
from offers.rules.building_blocks import OfferSheet
from offers.rules.calendar import Deadline
from offers.rules.derivations import StoredDerivation
from offers.rules.filing import Filing
from offers.rules.records import (
    to_record,
)
from offers.rules.results import IfGranted, Result, result_of, unoffered_result
from offers.rules.screening import Screening as Screened
from offers.rules.stakes import dollars_at_stake
from offers.services import concerns, governing, parameters, terms
from offers.services.cases import locked, log, tell

UPGRADED = "The software or its published figures were updated"
_SCREENED_BY = "screened-by-release"


def screen(case: Case, filing: Filing, figures: ParameterSet | None = None) -> Result:
    """The result as it would be stored. The live preview shows exactly this."""
    figures = figures or parameters.current()
    if filing.blocks:
        return result_for(case, screen_blocks(case, filing, figures), figures)
    offer = terms.offer_input(case, filing)
    withheld = terms.withheld_without_offer(case, offer)
    stake = StoredDerivation.of(dollars_at_stake(offer, (), withheld.mw, figures)) if withheld.mw else None
    return replace(unoffered_result(offer, terms.limits_of(offer, figures), withheld), stake=stake)


def screen_blocks(case: Case, filing: Filing, figures: ParameterSet) -> Screened:
    return screen_offer(terms.offer_input(case, filing), figures, case.auction.tolerance)


def result_for(case: Case, screened: Screened, figures: ParameterSet) -> Result:
    offer = screened.offer
    return replace(
        result_of(screened),
        stake=StoredDerivation.of(dollars_at_stake(offer, screened.blocks, screened.withheld_mw, figures)),
        factor=OfferSheet(offer, figures).factor().value,
        mopr_reasons=case.mopr_reasons,
        if_requested=_if_granted(case, offer, figures),
    )


def _if_granted(case: Case, offer: OfferInput, figures: ParameterSet) -> IfGranted | None:
    if not (asked := governing.requested(case)):
        return None
    return IfGranted.of(screen_offer(governing.governed(offer, asked), figures, case.auction.tolerance))


def _rank(outcome: str, stake: Decimal | None) -> Decimal:
    if outcome == Verdict.PASS:
        return Decimal(PASSING_RANK)
    return Decimal(UNPRICED_RANK) if stake is None else -stake


def adopt(case: Case, result: Result, reason: str) -> Screening:
    """Make a result the offer's current one.

    The caller holds the lock, and saves the screening and the offer.
    """
    offer = case.offer
    offer.screening = Screening(
        case=case,
        number=offer.screening.number + 1 if offer.screening else 1,
        revision=offer.revision if result.blocks else None,
        reason=reason,
        result=to_record(result),
    )
    offer.verdict = str(result.verdict or "")
    offer.cap_basis = result.inputs["cap_basis"] if case.is_capped else ""
    offer.cap = max((block.cap for block in result.blocks if block.cap is not None), default=None)
    offer.worst_price, offer.worst_limit = _worst(result)
    offer.offered_mw = sum((block.mw for block in result.annual_blocks), Decimal(0))
    offer.stake = result.stake.value if result.stake else None
    offer.rank = _rank(result.outcome, offer.stake)
    offer.is_unchecked = bool(result.blocks) and result.is_unchecked
    offer.is_unverified = result.finds(Code.UNVERIFIED_INPUT)
    offer.is_short, offer.withheld_mw = bool(result.withheld_mw), result.withheld_mw
    offer.curve = [
        [float(block.mw * (result.factor or 1)), float(block.price), float(block.mitigated_price)]
        for block in result.annual_blocks
        if block.mitigated_price is not None
    ]
    offer.rescreen_reason = ""
    offer.review_version += 1
    return offer.screening


def _worst(result: Result) -> tuple[Decimal | None, Decimal | None]:
    """Of the blocks that give the verdict, the price furthest out, and its limit."""
    worst = max(
        (block for block in result.blocks if block.verdict is result.verdict),
        key=lambda block: ((block.gap or 0) * block.mw, block.price),
        default=None,
    )
    if worst is None:
        return None, None
    if worst.gap:
        return worst.price, worst.price + (-worst.gap if worst.verdict is Verdict.ABOVE_CAP else worst.gap)
    return worst.price, worst.floor if worst.cap is None else worst.cap


@transaction.atomic
def rescreen(*, case: Case, reason: str = "") -> Case:
    """Bring the stored result up to date. Earlier ones stay in the history."""
    case = locked(case)
    offer, is_closed = case.offer, case.is_late_for(Deadline.OFFER)
    reason = reason or offer.rescreen_reason or "The figures or deadlines behind it changed"
    if offer.stands:
        _store(case, screen(case, terms.submitted_filing(case)), reason)
    elif is_closed or offer.is_absent:
        _follow_absence(case, reason)
    concerns.follow_figures(case)
    concerns.follow_requests(case)
    concerns.follow_notice(case)
    if offer.rescreen_reason or offer.close_noted != is_closed:
        offer.rescreen_reason, offer.close_noted = "", is_closed
        offer.save(update_fields=["rescreen_reason", "close_noted"])
    return case


def _store(case: Case, result: Result, reason: str) -> None:
    offer = case.offer
    assert offer.screening
    before = offer.screening.found
    if result == before:
        return
    reopens = not offer.is_waiting and result.grounds != before.grounds
    if reopens and reason == UPGRADED:
        message = (
            f"The decision stands, but the offer's limits or withheld MW would now differ. It was "
            f"“{before.headline}”, and would be “{result.headline}”. Deciding again screens it afresh."
        )
        concerns.add(case, ConcernKind.UPGRADE, message)
        return
    adopt(case, result, reason).save()
    summary = f"{reason}, so the offer was screened again: {result.headline}."
    if reopens:
        offer.state = OfferState.SUBMITTED if offer.stands else OfferState.NOT_OFFERED
        summary += " It needs a new decision."
    if result.outcome != before.outcome:
        tell(case, None, "the offer was screened again, with a new result", monitor_too=False)
    log(case, None, "offer.rescreened", summary, screening=offer.screening.number)
    offer.save()


def _follow_absence(case: Case, reason: str) -> None:
    """With no offer, withheld MW go to the queue; and leave it again after an exception or an extension."""
    offer, result = case.offer, screen(case, Filing())
    if result.withheld_mw and offer.is_absent:
        _store(case, result, reason)
    elif result.withheld_mw:
        offer.state = OfferState.NOT_OFFERED
        adopt(case, result, "The window closed with no offer").save()
        offer.save()
        log(
            case, None, "offer.absent", f"The window closed with no offer on record, which {result.headline}."
        )
    elif offer.is_absent:
        unsent = OfferState.DRAFT if offer.draft else OfferState.NOT_STARTED
        end(offer, OfferState.WITHDRAWN if offer.revision else unsent)
        log(case, None, "offer.rescreened", f"{reason}, so no MW count as withheld.")


def end(offer: Offer, state: OfferState) -> None:
    """Nothing stands to be reviewed any more."""
    offer.state, offer.is_short, offer.withheld_mw = state, False, 0
    if not offer.verdict:
        offer.stake, offer.rank = None, UNRANKED
    offer.edit_version += 1
    offer.review_version += 1
    offer.save()


def rescreen_later(cases: QuerySet[Case], reason: str) -> None:
    """For changes that reach more cases than a page should wait for."""
    if Offer.objects.filter(case__in=cases).update(rescreen_reason=reason):
        enqueue("offers.tasks.rescreen_owed")


def rescreen_owed(limit: int) -> int:
    """Leaves a case while an upload that may name it runs: a turn at the case would undo that work."""
    at_work = Upload.objects.filter(
        Q(auction=None) | Q(auction=OuterRef("auction")),
        Q(role__in=MONITOR) | Q(sellers=OuterRef("seller")),
        status=JobStatus.RUNNING,
    )
    owed = Case.objects.filter(~Exists(at_work), offer__rescreen_reason__gt="")
    cases = list(owed[:limit])
    for case in cases:
        if owed.filter(pk=case.pk).exists():
            rescreen(case=case)
    return len(cases)


def follow_release() -> None:
    """Once for each release, which may bring other rules, or real figures in place of provisional ones."""
    stamp = f"{__version__} {hashlib.sha256(repr(list(shipped())).encode()).hexdigest()}"
    if cache.get(_SCREENED_BY) != stamp:
        rescreen_later(Case.objects.open().filter(offer__rescreen_reason=""), UPGRADED)
        cache.set(_SCREENED_BY, stamp, timeout=None)
