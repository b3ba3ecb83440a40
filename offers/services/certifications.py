"""The two MOPR certifications: as sellers make and change them, and as staff record those made with PJM."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import MONITOR, require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import day
from offers.models import Auction, Case, ConcernKind, Resource
from offers.rules.calendar import Deadline
from offers.services import concerns
from offers.services.cases import event, in_batches, locked, log, require_in_time, save_all, tell
from offers.services.declarations import own
from offers.services.screening import rescreen, rescreen_later

QUESTIONS = {
    "has_state_support": "conditioned state support",
    "has_buyer_side_power": "buyer-side market power",
}
_CHANGED = "The MOPR certifications changed"
_FIELDS = [*QUESTIONS, "certified_at", "certified_on", "retracted_answers"]


class Answers(NamedTuple):
    has_state_support: bool
    has_buyer_side_power: bool

    def __str__(self) -> str:
        return "; ".join(
            f"{'has' if yes else 'no'} {what}" for yes, what in zip(self, QUESTIONS.values(), strict=True)
        )


class Recorded(NamedTuple):
    case: Case
    answers: Answers
    certified_on: date


def answers_of(case: Case) -> Answers:
    return Answers(case.has_state_support, case.has_buyer_side_power)


def retractions(case: Case, answers: Answers) -> list[str]:
    return [name for name, answer in answers._asdict().items() if getattr(case, name) and not answer]


def _named(names: Sequence[str]) -> str:
    return " and ".join(QUESTIONS[name] for name in names)


def _store(cases: Sequence[Case]) -> None:
    """State support carries forward, to later auctions and to open ones that are not certified yet."""
    save_all(cases, _FIELDS)
    for status in (True, False):
        for pks in in_batches([case for case in cases if case.has_state_support == status]):
            resources = Resource.objects.filter(cases__in=pks)
            resources.update(has_state_support=status)
            behind = Case.objects.open().filter(
                resource__in=resources, certified_at=None, has_state_support=not status
            )
            if not status:  # Past an auction's own deadline, only a reviewer lifts its floor.
                behind = behind.filter(auction__certification_due__gte=timezone.localdate())
            summary = (
                f"Its state support is now “{'yes' if status else 'no'}”, as certified in another auction."
            )
            audit.append(event(case, None, "case.state_support_carried", summary) for case in behind)
            rescreen_later(behind, "Its state support changed in another auction")
            behind.update(has_state_support=status, turns=F("turns") + 1)


@transaction.atomic
def certify(*, cases: Sequence[Case], state_support: bool, buyer_side_power: bool, by: User) -> int:
    """Returns how many changed. A change can be reported on any day."""
    answers = Answers(state_support, buyer_side_power)
    return sum(_certify(case, answers, by) for case in own(cases, by) if case.must_certify)


def _certify(case: Case, answers: Answers, by: User) -> bool:
    retracted, is_late = retractions(case, answers), case.is_late_for(Deadline.CERTIFICATION)
    admitted = [name for name, answer in answers._asdict().items() if answer and not getattr(case, name)]
    if not (admitted or retracted or case.certified_at):
        require_in_time(case, Deadline.CERTIFICATION, "record the certifications")
    elif not admitted and retracted == case.retracted_answers and (case.certified_at or is_late):
        return False
    # By then the seller knows what its answer is worth, so its word alone lifts no floor.
    is_settled = is_late or any(each.is_answered for each in case.requests.all())
    case.retracted_answers = retracted if is_settled else []
    for name, answer in answers._asdict().items():
        setattr(case, name, answer or name in case.retracted_answers)
    if not is_late:
        case.certified_at, case.certified_on = timezone.now(), None
    _store([case])
    log(case, by, "case.certified", f"{'Reported a change' if is_late else 'Certified'} for MOPR: {answers}.")
    if retracted:
        effect = "MOPR applies until you accept that." if is_settled else "That has taken effect."
        message = f"The seller changed its answer on {_named(retracted)} from yes to no. {effect}"
        concerns.add(case, ConcernKind.CERTIFICATION, message)
    if admitted and is_settled:
        message = (
            f"The seller now reports {_named(admitted)}. A floor above its cap would raise its highest offer."
        )
        concerns.add(case, ConcernKind.CERTIFICATION, message)
    rescreen(case=case, reason=_CHANGED)
    return True


@transaction.atomic
def rule_on_retraction(*, case: Case, accept: bool, reasons: str, by: User) -> None:
    require(by, Role.REVIEWER)
    case = locked(case)
    if not case.retracted_answers:
        raise Refusal("No change from yes to no is waiting.")
    if not reasons.strip():
        raise Misfit("reasons", "Give your reasons.")
    summary = (
        f"{'Accepted' if accept else 'Did not accept'} the change to no {_named(case.retracted_answers)}"
    )
    for name in case.retracted_answers:
        setattr(case, name, not accept)
    case.retracted_answers = []
    _store([case])
    concerns.settle(case, ConcernKind.CERTIFICATION)
    log(case, by, "case.retraction_decided", f"{summary}: {reasons}")
    tell(case, by, "there is a decision on the changed certification")
    rescreen(case=case, reason=_CHANGED)


def require_recordable(certified_on: date) -> None:
    if certified_on > timezone.localdate():
        raise Misfit("certified_on", f"{day(certified_on)} is in the future.")


def store_records(records: Sequence[Recorded], by: User, origin: str = "") -> None:
    """The caller holds the cases' locks, and screens the offers again."""
    events, now = [], timezone.now()
    for case, answers, certified_on in records:
        held = held_back(case, answers, certified_on)
        if retracted := retractions(case, answers):
            effect = "That was after the deadline, so MOPR applies until you accept it." if held else ""
            message = (
                f"The answer on {_named(retracted)} went from yes to no in the certification "
                f"recorded by {by}."
            )
            concerns.add(case, ConcernKind.CERTIFICATION, f"{message} {effect}".strip())
        for name, answer in answers._asdict().items():
            setattr(case, name, answer or name in held)
        case.certified_on = first_certified(case, certified_on)
        case.certified_at, case.retracted_answers = case.certified_at or now, held
        summary = f"Recorded the MOPR certifications of {day(certified_on)}{origin}: {answers}."
        events.append(event(case, by, "case.certification_recorded", summary))
    _store([each.case for each in records])
    audit.append(events)


def held_back(case: Case, answers: Answers, certified_on: date) -> list[str]:
    """A late change from yes to no waits for a reviewer, whether it was made here or with PJM."""
    return retractions(case, answers) if certified_on > case.due(Deadline.CERTIFICATION) else []


def first_certified(case: Case, certified_on: date) -> date | None:
    """A change that is reported after the deadline does not make a timely certification late."""
    is_change = case.certified_at and not case.missed_certifications
    return (
        case.certified_on if is_change and certified_on > case.due(Deadline.CERTIFICATION) else certified_on
    )


@transaction.atomic
def record(*, case: Case, answers: Answers, certified_on: date, by: User) -> None:
    require(by, *MONITOR)
    case = locked(case)
    if not case.must_certify:
        raise Refusal("Demand response does not certify.")
    require_recordable(certified_on)
    store_records([Recorded(case, answers, certified_on)], by)
    rescreen(case=case, reason=_CHANGED)


@transaction.atomic
def set_complete(*, auction: Auction, is_complete: bool, by: User) -> None:
    require(by, *MONITOR)
    if (
        Auction.objects.filter(pk=auction.pk)
        .exclude(certifications_complete=is_complete)
        .update(certifications_complete=is_complete)
    ):
        summary = f"The record of MOPR certifications is {'complete' if is_complete else 'open again'}"
        audit.record(by, "auction.certifications", f"{summary} for the {auction.title}.")
        auction.cases.update(missed_certifications_noted=False)
        rescreen_later(auction.cases.filter(certified_at=None), summary)
