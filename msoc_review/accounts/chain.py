"""The audit log's hash chain. Each seal covers one event and the seal before it."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from datetime import UTC

from django.db import connection, transaction
from django.db.models import QuerySet

from msoc_review.accounts.models import AuditEvent, AuditSeal

_BATCH = 500
_POSTGRES_LOCK = int.from_bytes(b"msocseal", "big")


def digest(previous: str, event: AuditEvent) -> str:
    """Stored chains depend on this exact form, so it can never change."""
    content = [
        previous,
        event.pk,
        event.at.astimezone(UTC).isoformat(timespec="microseconds"),
        event.actor_id,
        event.actor_name,
        event.action,
        event.summary,
        event.seller_id,
        event.subject,
        event.internal,
        event.data,
    ]
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def unsealed() -> QuerySet[AuditEvent]:
    return AuditEvent.objects.filter(seal=None).order_by("pk")


def head() -> AuditSeal | None:
    return AuditSeal.objects.order_by("position").last()


def seal(pks: Sequence[int]) -> None:
    with transaction.atomic(savepoint=False):
        if connection.vendor == "postgresql":  # SQLite has one writer at a time anyway.
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_POSTGRES_LOCK])
        last = head() or AuditSeal(position=0, digest="")
        for start in range(0, len(pks), _BATCH):
            seals = []
            # Read back, so that the digest is of what the database keeps.
            for event in unsealed().filter(pk__in=pks[start : start + _BATCH]):
                last = AuditSeal(position=last.position + 1, event=event, digest=digest(last.digest, event))
                seals.append(last)
            AuditSeal.objects.bulk_create(seals)


def seal_soon(pks: Sequence[int]) -> None:
    if connection.vendor == "sqlite":
        seal(pks)
    else:
        # Holding the chain's lock for a whole change would make every change wait, and could deadlock.
        transaction.on_commit(lambda: seal(pks), robust=True)


def seal_the_rest() -> None:
    """For events whose process died between committing and sealing."""
    if pks := list(unsealed().values_list("pk", flat=True)):
        seal(pks)


def faults() -> Iterator[str]:
    last = AuditSeal(position=0, digest="")
    seals = AuditSeal.objects.order_by("position")
    while batch := list(seals.filter(position__gt=last.position)[:_BATCH]):
        events = AuditEvent.objects.in_bulk([each.event_id for each in batch])
        for each in batch:
            if each.position != last.position + 1:
                yield f"The audit log lacks entries {last.position + 1} to {each.position - 1} of its chain."
            elif each.event_id not in events:
                yield f"Audit event {each.event_id} has been removed."
            elif digest(last.digest, events[each.event_id]) != each.digest:
                yield f"Audit event {each.event_id} does not match its seal."
            last = each
