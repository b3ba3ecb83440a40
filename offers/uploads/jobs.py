"""An upload's life: stored, previewed, confirmed, and applied whole or not at all."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from typing import Any

from django.core.files.base import File
from django.db import transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core import files
from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.garbage import uncollected
from msoc_review.core.job_model import JobLost, JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import failing, is_interruption, left_to_the_sweep
from msoc_review.tables.problems import BadTable, Problem, grouped
from offers.models import Auction, Upload
from offers.uploads.kinds import IMPORTERS
from offers.uploads.kinds.base import UNCHANGED

TASK = "offers.tasks.process_upload"
LARGE_BYTES = 30_000
OUT_OF_DATE = (
    "Something changed after the preview, so nothing was applied. This is the preview as things stand now."
)
_MAX_PROBLEMS = 20_000
_TRIES = 3


def _require_uploader(kind: str, user: User) -> None:
    roles = IMPORTERS[kind].roles
    require(
        user,
        *roles,
        seller_id=user.sellers.values_list("pk", flat=True).first() if Role.SELLER in roles else None,
    )


def _set_going(upload: Upload) -> None:
    if upload.is_large:
        enqueue(TASK, upload.pk)
    else:
        process(upload.pk)


def _stored(
    kind: str, file: File[bytes], auction: Auction | None, options: Mapping[str, Any] | None, by: User
) -> Upload:
    _require_uploader(kind, by)
    with files.storing(file.chunks()) as stored, transaction.atomic():
        upload = Upload.objects.create(
            kind=kind,
            auction=auction,
            options=dict(options or {}),
            filename=files.clean_filename(file.name or ""),
            stored_as=stored.name,
            sha256=stored.sha256,
            is_large=stored.size > LARGE_BYTES,
            created_by=by,
            role=by.role,
        )
        upload.sellers.set(by.sellers.all())
    return upload


def receive(
    *,
    kind: str,
    file: File[bytes],
    auction: Auction | None = None,
    options: Mapping[str, Any] | None = None,
    by: User,
) -> Upload:
    upload = _stored(kind, file, auction, options, by)
    _set_going(upload)
    return upload


def run_now(
    *,
    kind: str,
    file: File[bytes],
    auction: Auction | None,
    options: Mapping[str, Any],
    apply: bool,
    by: User,
) -> Upload:
    """For a script: with no worker, and with no preview to read first if it says `apply`."""
    upload = _stored(kind, file, auction, options, by)
    try:
        if upload.take():
            _attempt(upload, unread=apply)
    except KeyboardInterrupt:
        with suppress(JobLost):  # Or a worker would finish what the user has stopped.
            upload.mark(status=JobStatus.FAILED, is_confirmed=False, error="The command was stopped.")
        raise
    except Exception as error:
        if not is_interruption(error):
            raise
        raise Refusal(
            f"The database stopped answering. A running site may yet finish upload {upload.reference}, "
            "whole or not at all. It is safe to run this again."
        ) from error
    upload.refresh_from_db()
    return upload


def confirm(*, upload: Upload, fingerprint: str, by: User) -> None:
    """`fingerprint` is that of the preview which the user read. Confirming twice does nothing more."""
    previewed = Upload.objects.visible_to(by).filter(
        pk=upload.pk, status=JobStatus.DONE, is_confirmed=False, fingerprint=fingerprint
    )
    fresh = {
        "status": JobStatus.QUEUED,
        "attempts": 0,
        "progress": 0,
        "error": "",
        "heard_at": timezone.now(),
    }
    if previewed.update(is_confirmed=True, **fresh):
        _set_going(upload)


def _reporter(upload: Upload, start: float, end: float) -> Callable[[float], None]:
    last = time.monotonic()

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > 0.5:
            upload.mark(progress=start + (end - start) * share)
            last = time.monotonic()

    return report


def _to_store(problems: list[Problem]) -> list[Problem]:
    """Each row's own, for the export, unless that would crowd some out."""
    return problems if len(problems) <= _MAX_PROBLEMS else grouped(problems)[:_MAX_PROBLEMS]


def _plan_and_apply(upload: Upload, unread: bool) -> None:
    user = User.objects.get(pk=upload.created_by_id)
    _require_uploader(upload.kind, user)
    importer = IMPORTERS[upload.kind](user, upload.auction, upload.options)
    importer.progress = _reporter(upload, 0, 0.4 if upload.is_confirmed else 1)
    items = importer.plan(files.path_of(upload.stored_as).read_bytes())
    fingerprint = hashlib.sha256(json.dumps(items).encode()).hexdigest()
    read = {
        "preview": [item._asdict() for item in items],
        "fingerprint": fingerprint,
        "warnings": _to_store(importer.warnings),
    }
    if unread:
        # If the script is killed, a worker applies this plan or nothing: never over what was stored since.
        upload.mark(is_confirmed=True, fingerprint=fingerprint)
    if not (upload.is_confirmed and upload.fingerprint == fingerprint):
        error = OUT_OF_DATE if upload.is_confirmed else ""
        upload.mark(status=JobStatus.DONE, is_confirmed=False, error=error, **read)
        return
    importer.progress = _reporter(upload, 0.4, 0.8)  # The rest is for storing.
    importer.prepare()
    with transaction.atomic():
        upload.mark(status=JobStatus.DONE, applied_at=timezone.now(), progress=1, **read)
        # Sellers read their own history, and a file's name could name a rival.
        importer.apply(f"upload {upload.reference}")
        upload.cases.add(*importer.changed_cases)
        count = sum(item.status != UNCHANGED for item in items)
        summary = (
            f"Applied upload {upload.reference} ({upload.get_kind_display()}, from {upload.filename}): "
            f"{count} new or changed. {upload.options.get('reason', '')}"
        )
        audit.record(user, "upload.applied", summary.strip(), internal=True, data={"sha256": upload.sha256})


def _attempt(upload: Upload, *, unread: bool = False) -> None:
    with (
        uncollected() if upload.is_large else nullcontext(),
        failing(upload, upload.reference, "The sheet could not be processed.", Refusal),
    ):
        try:
            for _ in range(_TRIES - 1):
                with suppress(Conflict):
                    return _plan_and_apply(upload, unread)
            _plan_and_apply(upload, unread)
        except BadTable as bad:
            upload.mark(
                status=JobStatus.FAILED, errors=_to_store(bad.errors), warnings=_to_store(bad.warnings)
            )


def process(pk: int) -> None:
    """Make the preview; or, once that is confirmed and still holds, apply it."""
    if upload := Upload.claim(pk):
        with left_to_the_sweep():
            _attempt(upload)


def recover() -> None:
    for pk in Upload.release_abandoned() + Upload.overdue():
        enqueue(TASK, pk)
