"""Writing and reading the audit log."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from msoc_review.accounts import chain
from msoc_review.accounts.models import AuditEvent, User

SYSTEM = "MSOC Review"


def event(
    actor: User | None,
    action: str,
    summary: str,
    *,
    seller_id: int | None = None,
    subject: str = "",
    internal: bool = False,
    data: dict[str, Any] | None = None,
) -> AuditEvent:
    """Not stored until it is appended."""
    return AuditEvent(
        actor=actor,
        actor_name=actor.name if actor else SYSTEM,
        action=action,
        summary=summary,
        seller_id=seller_id,
        subject=subject,
        internal=internal,
        data=data or {},
    )


def append(events: Iterable[AuditEvent]) -> None:
    """Call this inside the transaction that makes the change, so that the two stand or fall together."""
    with transaction.atomic(savepoint=False):
        if stored := AuditEvent.objects.bulk_create(events, batch_size=500):
            chain.seal_soon([each.pk for each in stored])


def record(actor: User | None, action: str, summary: str, **details: Any) -> None:
    append([event(actor, action, summary, **details)])


def events_for(user: User) -> QuerySet[AuditEvent]:
    if user.is_monitor:
        return AuditEvent.objects.all()
    return AuditEvent.objects.filter(seller__in=user.sellers.all(), internal=False)
