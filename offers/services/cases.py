"""What every change to a case shares: the lock, the permission check and the audit entry."""

from typing import Any

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import User
from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.templatetags.ui import day
from offers.models import Case
from offers.rules.calendar import Deadline
from offers.workflow import Move


def locked(case: Case) -> Case:
    """The case as it is now, held until the transaction ends. Changes to one case take turns."""
    # Two queries: a join made while waiting for the lock would return what it read before.
    list(Case.objects.select_for_update().filter(pk=case.pk).values_list("pk"))
    return Case.objects.in_full().get(pk=case.pk)


def require_in_time(case: Case, deadline: Deadline, verb: str) -> None:
    if case.is_late_for(deadline):
        raise Refusal(
            f"You cannot {verb}: the deadline for {case.resource.name} was {day(case.due(deadline))}. "
            "A late filing needs an extension from the market monitor."
        )


def require_move(move: Move, state: str, case: Case, user: User) -> None:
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


def log(
    case: Case, by: User | None, action: str, summary: str, *, internal: bool = False, **data: Any
) -> None:
    audit.record(
        by, action, summary, seller_id=case.seller_id, subject=case.reference, internal=internal, data=data
    )
