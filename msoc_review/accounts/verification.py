"""Whether the audit log and the stored files are as they were written."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.apps import apps
from django.db import models

from msoc_review.accounts import chain
from msoc_review.accounts.models import AuditEvent, AuditSeal
from msoc_review.core.files import path_of


@dataclass
class Verification:
    events: int
    head: str
    unsealed: int
    files: int = 0
    faults: list[str] = field(default_factory=list)


def verify(earlier_head: str = "") -> Verification:
    """`earlier_head` was noted elsewhere after an earlier run. It exposes a chain cut short or rewritten."""
    last = chain.head()
    found = Verification(last.position if last else 0, last.digest if last else "", chain.unsealed().count())
    found.faults += chain.faults()
    if earlier_head and not AuditSeal.objects.filter(digest=earlier_head).exists():
        found.faults.append("The chain does not hold the expected head: it was cut short or written anew.")
    for model in _with_files():
        stored = model._default_manager.exclude(stored_as="").values_list("pk", "stored_as", "sha256")
        for pk, name, sha256 in list(stored):
            found.files += 1
            fault = _file_fault(name, sha256)
            if fault and stored.filter(pk=pk).exists():  # A draft's file can be removed while this runs.
                found.faults.append(f"File {name} ({model._meta.verbose_name} {pk}) {fault}.")
    found.faults += _unlogged()
    return found


def _with_files() -> list[type[models.Model]]:
    return [model for model in apps.get_models() if hasattr(model, "stored_as")]


def _file_fault(name: str, sha256: str) -> str:
    try:
        with path_of(name).open("rb") as file:
            return "" if hashlib.file_digest(file, "sha256").hexdigest() == sha256 else "has changed"
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read: {error.strerror}"


def _unlogged() -> Iterator[str]:
    """A file could be swapped together with its row's hash, but not with the hash in the chain."""
    rows = [
        (model, pk, sha256)
        for model in _with_files()
        if getattr(model, "HASH_IS_LOGGED", False)
        for pk, sha256 in model._default_manager.exclude(stored_as="").values_list("pk", "sha256")
    ]
    logged = {
        data["sha256"]
        for data in AuditEvent.objects.filter(data__has_key="sha256").values_list("data", flat=True)
    }
    for model, pk, sha256 in rows:
        if sha256 not in logged:
            yield f"The hash of {model._meta.verbose_name} {pk} is not the one in the audit log."
