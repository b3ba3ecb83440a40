"""After the determination: the seller's response, PJM's decision, FERC, and silence."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from msoc_review.core.templatetags.ui import day, money
from offers.display.screenings import schedule_text
from offers.letters import request_letters
from offers.letters.content import Content
from offers.models import PjmOutcome, Request
from offers.models.workflow import RequestState
from offers.rules.money import to_cents
from offers.rules.records import to_record
from offers.rules.requests.results import Schedule, Stretch, prices
from offers.services import conversation, letters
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
        request, "agree", by, f"Agreed to a {request.limit} of {schedule_text(request.schedules.determined)}."
    )


@transaction.atomic
def disagree(*, request: Request, values: Sequence[Decimal], reasons: str, version: int, by: User) -> Request:
    request = moves.begin(request, "disagree", by, version)
    moves.need_words(reasons, "why you disagree")
    request.commitment, request.disagreed = to_record(_priced(request.schedules.requested, values)), True
    best = max if request.limit == "cap" else min
    for block, value in zip(request.schedules.requested, values, strict=True):
        limit = best(prices([block, *request.schedules.determined]))
        if best(value, limit) != limit:
            raise Refusal(
                f"You cannot commit to a {request.limit} beyond the {money(limit)} that was under review."
            )
    conversation.add(request.case, by, reasons, heading=f"Disagreement with the {request.limit}")
    summary = (
        f"Disagreed, and committed to a {request.limit} of {schedule_text(request.schedules.committed)}."
    )
    return moves.finish(request, "disagree", by, summary)


def _with_decision(request: Request, decision: PjmDecision, version: int, by: User) -> Request:
    moves.check(request, "record_pjm", by, version)
    assert request.determination
    earliest = timezone.localdate(request.determination.decided_at)
    if not earliest <= decision.decided_on <= timezone.localdate():
        raise Refusal(f"PJM's decision must be dated from the determination, {day(earliest)}, to today.")
    decided = copy(request)
    decided.state, decided.pjm_outcome = RequestState.PJM_DECIDED, decision.outcome
    decided.pjm_decided_on = decision.decided_on
    adopted: dict[str, Schedule | None] = {
        PjmOutcome.MONITORS: request.schedules.determined,
        PjmOutcome.SELLERS: request.schedules.committed,
    }
    is_other = decision.outcome == PjmOutcome.OTHER
    decided.pjm_schedule = to_record(
        _priced(request.schedules.determined, decision.values) if is_other else adopted.get(decision.outcome)
    )
    return decided


def _outcome_letter(request: Request, note: str, by: User) -> Content:
    return request_letters.outcome(request, valuing.fallback(request), note, by)


def pjm_letter(*, request: Request, decision: PjmDecision, version: int, by: User) -> Content:
    return _outcome_letter(_with_decision(request, decision, version, by), decision.note, by)


@transaction.atomic
def record_pjm(*, request: Request, decision: PjmDecision, version: int, by: User) -> Request:
    request = _with_decision(moves.locked(request), decision, version, by)
    letter = letters.issue(request.case, _outcome_letter(request, decision.note, by), by)
    value = f", {schedule_text(request.schedules.pjm)}" if request.pjm_schedule else ""
    summary = (
        f"Recorded PJM's decision of {day(decision.decided_on)}: "
        f"{request.get_pjm_outcome_display().lower()}{value}."
    )
    return moves.finish(request, "record_pjm", by, summary, letter=letter.reference)


@transaction.atomic
def decide_referral(*, request: Request, refer: bool, reasons: str, version: int, by: User) -> Request:
    request = moves.begin(request, "refer", by, version)
    if not request.disagreed:
        raise Refusal("Only a disagreement can be referred to FERC.")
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
