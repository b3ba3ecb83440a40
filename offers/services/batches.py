"""One decision on many offers. Each has its own letter, and one that has changed is left out."""

import time
from collections.abc import Mapping

from django.db import transaction
from django.db.models import Q

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.celery import TIME_LIMIT_SECONDS
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import left_to_the_sweep
from offers.models import BatchKind, Case, ConcernKind, DecisionBatch
from offers.rules import Verdict
from offers.rules.money import plain
from offers.services import decisions

MOST_OFFERS = 20_000
MOST_AT_ONCE = 50  # More than a page of the queue is the worker's job.
BEARS_ON_APPROVAL = Q(closed_at=None) & ~Q(kind__in=(ConcernKind.NOTICE, ConcernKind.EXTENSION))
_TASK = "offers.tasks.decide_batch"
TURN_SECONDS = TIME_LIMIT_SECONDS / 2  # A batch of any size stays within a task's limit.


def ruling_of(kind: str, reasons: str) -> decisions.Ruling:
    return decisions.Ruling("dispute" if kind == BatchKind.FAILING else "approve", reasons)


def obstacle(case: Case, kind: str) -> str:
    offer = case.offer
    if not offer.is_waiting:
        return "It is not waiting for a decision."
    if kind == BatchKind.FAILING:
        if offer.verdict == Verdict.INCOMPLETE or offer.is_unverified:
            return "Its screening lacks the monitor's figures."
        return "It passes, so a dispute needs a decision of its own." if offer.outcome == Verdict.PASS else ""
    if offer.is_short:
        return f"It withholds {plain(offer.withheld_mw)} MW, so it needs a decision of its own."
    if case.concerns.filter(BEARS_ON_APPROVAL).exists():
        return "Something on the case needs a look first."
    if kind == BatchKind.AT_ZERO:
        blocks = offer.screening.found.blocks if offer.screening else []
        is_zero = offer.verdict in (Verdict.BELOW_COMPETITIVE, Verdict.PASS) and offer.worst_price == 0
        is_zero &= all(block.verdict is Verdict.PASS or not block.price for block in blocks)
        return (
            decisions.obstacle_to_approval(case) if is_zero else "It is not a $0 offer with no other fault."
        )
    if offer.verdict != Verdict.PASS:
        return "It does not pass, so it needs a decision of its own."
    if offer.is_unchecked:
        return "Low prices were not checked, because its competitive level is not known."
    return decisions.obstacle_to_approval(case)


def start(*, kind: BatchKind, versions: Mapping[str, int], reasons: str = "", by: User) -> DecisionBatch:
    """`versions` has each offer's `review_version` as the reviewer saw it, by case reference."""
    require(by, Role.REVIEWER)
    if len(versions) > MOST_OFFERS:
        raise Refusal(f"At most {MOST_OFFERS:,} offers can be decided together.")
    batch = DecisionBatch.objects.create(
        kind=kind, reasons=reasons, offers=list(versions.items()), created_by=by
    )
    if len(versions) > MOST_AT_ONCE:
        enqueue(_TASK, batch.pk)
    else:
        run(batch.pk)
    return DecisionBatch.objects.get(pk=batch.pk)


def _decide(batch: DecisionBatch, reference: str, version: int) -> dict[str, str]:
    try:
        case = Case.objects.in_full().get(reference=reference)
        if cause := obstacle(case, batch.kind):
            raise Refusal(cause)
        by = User.objects.get(pk=batch.created_by_id)  # Afresh: a reviewer can be deactivated part way.
        decisions.decide(case=case, ruling=ruling_of(batch.kind, batch.reasons), version=version, by=by)
    except Refusal as refusal:
        return {reference: str(refusal)}
    return {}


def run(pk: int) -> None:
    """Picks up where a lost worker left off."""
    batch = DecisionBatch.claim(pk)
    if batch is None:
        return
    until = time.monotonic() + TURN_SECONDS
    with left_to_the_sweep():
        for reference, version in batch.offers[batch.done :]:
            with transaction.atomic():
                batch.mark(skipped=batch.skipped | _decide(batch, reference, version), done=batch.done + 1)
            if time.monotonic() > until:
                batch.hand_back()
                enqueue(_TASK, pk)
                return
        batch.mark(status=JobStatus.DONE)


def recover() -> None:
    for pk in DecisionBatch.release_abandoned() + DecisionBatch.overdue():
        enqueue(_TASK, pk)
