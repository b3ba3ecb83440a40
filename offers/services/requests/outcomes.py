"""After the determination: the seller's response, PJM's decision, FERC, and silence."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import day, money, number
from offers.display.screenings import amount, schedule_text
from offers.letters import request_letters
from offers.letters.content import Content
from offers.models import ConcernKind, PjmOutcome, Request
from offers.models.workflow import RequestState
from offers.rules.money import to_cents
from offers.rules.records import to_record
from offers.rules.requests.lines import Method
from offers.rules.requests.results import Schedule, Stretch, is_priced, prices
from offers.services import concerns, conversation, letters
from offers.services.requests import moves, valuing


@dataclass(frozen=True)
class PjmDecision:
    outcome: str
    decided_on: date
    values: Sequence[Decimal] = ()  # One for each requested block, when PJM set its own.
    note: str = ""


def _priced(blocks: Schedule, values: Sequence[Decimal]) -> Schedule:
    if len(values) != len(blocks):
        raise Refusal("Give a value for each block.")
    return [
        Stretch(block.number, block.mw, to_cents(value)) for block, value in zip(blocks, values, strict=True)
    ]


@transaction.atomic
def agree(*, request: Request, version: int, by: User) -> Request:
    request = moves.begin(request, "agree", by, version)
    request.commitment = to_record(request.schedules.determined)
    return moves.finish(
        request,
        "agree",
        by,
        f"Agreed to the {request.limit} of {schedule_text(request.schedules.determined, request.limit)}.",
    )


@transaction.atomic
def disagree(*, request: Request, values: Sequence[Decimal], reasons: str, version: int, by: User) -> Request:
    request = moves.begin(request, "disagree", by, version)
    moves.need_words(reasons, "why you disagree")
    request.commitment, request.disagreed = to_record(_priced(request.schedules.requested, values)), True
    best = max if request.kind.favoured > 0 else min
    for block, value in zip(request.schedules.requested, values, strict=True):
        limit = best(prices([block, *request.schedules.determined]), default=value)
        if best(value, limit) != limit:
            raise Refusal(
                f"You cannot commit to a value {'above' if best is max else 'below'} the "
                f"{amount(limit, request.limit)} that "
                "was under review."
            )
    conversation.add(request.case, by, reasons, heading=f"Disagreement with the {request.limit}")
    summary = (
        f"Disagreed, and committed to the {request.limit} of "
        f"{schedule_text(request.schedules.committed, request.limit)}."
    )
    return moves.finish(request, "disagree", by, summary)


@transaction.atomic
def commit(*, request: Request, value: Decimal, version: int, by: User) -> Request:
    """The floor is then the larger of this and the value that was decided."""
    request = moves.begin(request, "commit", by, version)
    if (earlier := prices(request.schedules.committed)) and value < earlier[0]:
        raise Misfit("value_1", f"You have committed to {money(earlier[0])} already, and cannot go below it.")
    request.commitment = to_record(_priced(request.schedules.requested, [value]))
    return moves.finish(request, "commit", by, f"Committed to a minimum offer of {money(value)}.")


@transaction.atomic
def reinstate(*, request: Request, reasons: str, version: int, by: User) -> Request:
    """Undo a withdrawal that came too late. The request is then as it stood before."""
    request = moves.begin(request, "reinstate", by, version)
    moves.need_words(reasons, "your reasons")
    assert request.determination
    answer = RequestState.DISAGREED if request.disagreed else RequestState.AGREED
    request.state = answer if request.is_answered else request.determination.outcome
    conversation.add(request.case, by, reasons, heading=f"The {request.limit} request is reinstated")
    concerns.settle(request.case, ConcernKind.UPGRADE, request)
    return moves.finish(request, "reinstate", by, f"Reinstated the {request.limit} request.")


def blocks_for_pjm(request: Request) -> Schedule:
    return request.schedules.determined or request.schedules.requested


def pjm_schedule(request: Request, decision: PjmDecision) -> Schedule:
    """Empty for a rejection."""
    schedules = request.schedules
    first = request.revisions.earliest("number").submitted_at
    if not timezone.localdate(first) <= decision.decided_on <= timezone.localdate():
        raise Misfit("decided_on", f"PJM's decision must be dated from the request, {day(first)}, to today.")
    if decision.outcome == PjmOutcome.OTHER:
        if request.kind is Method.EXCEPTION and max(decision.values, default=0) > request.case.most_mw:
            raise Misfit("value_1", f"That is above the position of {number(request.case.most_mw)} MW.")
        return _priced(blocks_for_pjm(request), decision.values)
    if decision.outcome == PjmOutcome.MONITORS and not schedules.determined:
        raise Misfit("outcome", "The monitor has determined no value for PJM to adopt.")
    sellers = schedules.committed or schedules.requested
    if decision.outcome == PjmOutcome.SELLERS and not is_priced(sellers):
        raise Misfit("outcome", "The seller's value was never worked out. Give PJM's as another value.")
    adopted: dict[str, Schedule] = {PjmOutcome.MONITORS: schedules.determined, PjmOutcome.SELLERS: sellers}
    return adopted.get(decision.outcome, [])


def _with_decision(request: Request, decision: PjmDecision, version: int, by: User) -> Request:
    moves.check(request, "record_pjm", by, version)
    decided = copy(request)
    decided.pjm_schedule = to_record(pjm_schedule(request, decision)) or None
    decided.pjm_outcome, decided.pjm_decided_on, decided.answer_by = (
        decision.outcome,
        decision.decided_on,
        None,
    )
    return decided


def _outcome_letter(request: Request, note: str, by: User) -> Content:
    return request_letters.outcome(request, valuing.fallback(request), note, by)


def pjm_letter(*, request: Request, decision: PjmDecision, version: int, by: User) -> Content:
    return _outcome_letter(_with_decision(request, decision, version, by), decision.note, by)


@transaction.atomic
def record_pjm(
    *, request: Request, decision: PjmDecision, version: int, by: User, origin: str = ""
) -> Request:
    request = _with_decision(moves.locked(request), decision, version, by)
    letter = letters.issue(request.case, _outcome_letter(request, decision.note, by), by)
    value = f", {schedule_text(request.schedules.pjm, request.limit)}" if request.pjm_schedule else ""
    summary = (
        f"Recorded PJM's decision of {day(decision.decided_on)}{origin}: "
        f"{request.get_pjm_outcome_display().lower()}{value}."
    )
    concerns.settle(request.case, ConcernKind.UPGRADE, request)
    return moves.finish(request, "record_pjm", by, summary, letter=letter.reference)


@transaction.atomic
def decide_referral(*, request: Request, refer: bool, reasons: str, version: int, by: User) -> Request:
    request = moves.begin(request, "refer", by, version)
    moves.need_words(reasons, "your reasons")
    request.referred_to_ferc = refer
    summary = f"Decided {'' if refer else 'not '}to refer the disagreement to FERC"
    conversation.add(request.case, by, reasons, heading=summary)
    return moves.finish(request, "refer", by, f"{summary}.")


@transaction.atomic
def follow_the_calendar(*, request: Request) -> None:
    """Lapse a determination that went unanswered, or reopen one whose deadline has since moved."""
    request = moves.locked(request)
    if request.determination is None:
        return
    if request.is_unanswered:
        request.state, signer = RequestState.LAPSED, request.determination.decided_by
        letter = letters.issue(request.case, _outcome_letter(request, "", signer), signer)
        summary = f"The seller did not respond in time, so the {request.limit} request lapsed."
        moves.finish(request, "lapse", None, summary, letter=letter.reference)
    elif request.state == RequestState.LAPSED and not request.case.is_late_for(request.response_deadline):
        request.state = request.determination.outcome
        moves.finish(
            request, "reopen", None, f"The deadline moved, so the {request.limit} request is open again."
        )
