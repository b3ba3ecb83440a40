"""What every change to a case shares: the lock, the permission check and the audit entry."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import F, Model

from msoc_review.accounts import audit, notifications
from msoc_review.accounts.access import require
from msoc_review.accounts.models import AuditEvent, User
from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.templatetags.ui import day
from offers.models import Case
from offers.models.workflow import Move
from offers.rules.calendar import Deadline


def locked(case: Case) -> Case:
    """The case as it is now, held until the transaction ends. Changes to one case take turns."""
    # Two queries: a join made while waiting for the lock would return what it read before.
    Case.objects.filter(pk=case.pk).update(turns=F("turns") + 1)
    return Case.objects.in_full().get(pk=case.pk)


def in_batches(cases: Sequence[Case]) -> Iterator[list[int]]:
    """Their keys in order, a few hundred at a time: a query takes only so many values."""
    pks = sorted(case.pk for case in cases)
    return (pks[start : start + 500] for start in range(0, len(pks), 500))


def save_all(rows: Sequence[Model], fields: Sequence[str]) -> None:
    """An upsert, because `bulk_update` builds a CASE for every column and is many times slower."""
    if rows:
        type(rows[0])._default_manager.bulk_create(
            rows, batch_size=200, update_conflicts=True, unique_fields=["id"], update_fields=fields
        )


def require_in_time(case: Case, deadline: Deadline, verb: str) -> None:
    if case.is_late_for(deadline):
        remedy = "Going on needs an extension, which a reviewer records on the case."
        if deadline is Deadline.OFFER:
            remedy = "The window cannot reopen, but the monitor can correct its record of what PJM has."
        due = day(case.due(deadline))
        raise Refusal(
            f"You cannot {verb}: the deadline for {case.resource.name} was {due} "
            f"(“{deadline.label}”). {remedy}"
        )


def require_move(move: Move, state: str, case: Case, user: User) -> None:
    if move.role is None:
        raise Refusal(f"Only the calendar can {move.verb}.")
    require(user, move.role, seller_id=case.seller_id)
    if state not in move.sources:
        label = type(move.sources[0])(state).label
        raise Refusal(f"You cannot {move.verb} while its status is “{label}”.")
    if move.deadline:
        require_in_time(case, move.deadline, move.verb)


def why_not(move: Move, state: str, case: Case, user: User) -> str:
    """The reason that a move would be refused, or nothing when it would not."""
    try:
        require_move(move, state, case, user)
    except Refusal as refusal:
        return str(refusal)
    return ""


def require_version(seen: int, current: int, what: str) -> None:
    if seen != current:
        raise Conflict(
            f"{what} changed after you opened this page, so nothing was saved. What you typed is kept here. "
            "Check the case in another tab, then save again if yours should stand.",
            current,
        )


def event(
    case: Case, by: User | None, action: str, summary: str, *, internal: bool = False, **data: Any
) -> AuditEvent:
    return audit.event(
        by, action, summary, seller_id=case.seller_id, subject=case.reference, internal=internal, data=data
    )


def log(
    case: Case, by: User | None, action: str, summary: str, *, internal: bool = False, **data: Any
) -> None:
    audit.append([event(case, by, action, summary, internal=internal, **data)])


def tell(case: Case, by: User | None, news: str, *, path: str = "", monitor_too: bool = True) -> None:
    """Email everyone on the case but the one who acted. `news` must hold no figure."""
    users = [*notifications.users_of(case.seller_id)]
    if monitor_too and not (by and by.is_monitor):
        users += notifications.reviewers(case.assignee_id)
    others = [user for user in users if user != by]
    notifications.notify(
        others, f"{case.resource.name}, {case.auction}: {news}", path or case.get_absolute_url()
    )
