"""Writing and reading the audit log."""

from typing import Any

from django.db.models import QuerySet

from msoc_review.accounts.models import AuditEvent, User

SYSTEM = "MSOC Review"


def record(
    actor: User | None,
    action: str,
    summary: str,
    *,
    seller_id: int | None = None,
    subject: str = "",
    internal: bool = False,
    data: dict[str, Any] | None = None,
) -> AuditEvent:
    """Call this inside the transaction that makes the change, so that the two stand or fall together."""
    return AuditEvent.objects.create(
        actor=actor,
        actor_name=actor.name if actor else SYSTEM,
        action=action,
        summary=summary,
        seller_id=seller_id,
        subject=subject,
        internal=internal,
        data=data or {},
    )


def events_for(user: User) -> QuerySet[AuditEvent]:
    if user.is_monitor:
        return AuditEvent.objects.all()
    return AuditEvent.objects.filter(seller__in=user.sellers.all(), internal=False)
