"""Storing uploaded history, and reading it in the worker."""

from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date
from typing import Any

from django.core.files.base import File as Upload
from django.db import transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import MONITOR, require
from msoc_review.accounts.models import Role, User
from msoc_review.core import files
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import failing, left_to_the_sweep
from simulations import history as readers
from simulations.added_areas import ADDED_AREAS
from simulations.models import UNIT_KINDS, History, HistoryFile, HistoryKind

READ_TASK = "simulations.tasks.read_history"
MAX_FILES = 60
READERS_VERSION = 2  # Raise it when a reader's results change, and every stored history is checked.


def require_keeper(history: History, user: User) -> None:
    if history.is_shared:
        require(user, *MONITOR)
    else:
        require(user, Role.SELLER, Role.REVIEWER, seller_id=history.seller_id)


def _log(history: History, by: User, action: str, summary: str) -> None:
    # An administrator reads the log, so a seller's record goes unnamed.
    name = f"“{history.name}”" if history.is_shared else history.reference
    what = f"the {history.get_kind_display().lower()} {name}"
    audit.record(
        by, f"history.{action}", summary.format(what), seller_id=history.seller_id, subject=history.reference
    )


def upload(*, history: History, uploads: Sequence[Upload[bytes]], by: User) -> History:
    require_keeper(history, by)
    is_of_class = history.is_shared and history.technologies and not (history.unit or history.seller_id)
    if history.kind in UNIT_KINDS and not is_of_class and (history.is_shared or history.seller_id is None):
        raise Refusal("A unit's record belongs to its seller, and cannot be shared.")
    if not 0 < len(uploads) <= MAX_FILES or sum(each.size or 0 for each in uploads) > files.MAX_UPLOAD_BYTES:
        raise Refusal(
            f"Choose 1 to {MAX_FILES} files, of {files.MAX_UPLOAD_MB} MB in all. Gzip makes them smaller."
        )
    with ExitStack() as stack:
        stored = [(each, stack.enter_context(files.storing(each.chunks()))) for each in uploads]
        with transaction.atomic():
            history.created_by = by
            history.save()
            HistoryFile.objects.bulk_create(
                HistoryFile(
                    history=history,
                    filename=files.clean_filename(each.name or ""),
                    stored_as=file.name,
                    sha256=file.sha256,
                    size=file.size,
                )
                for each, file in stored
            )
            _log(history, by, "uploaded", "Uploaded {}.")
            enqueue(READ_TASK, history.pk)
    return history


@transaction.atomic
def read_again(*, history: History, options: dict[str, Any], by: User) -> History:
    """With the answer to a question, such as the clock. One that was read is read as a new history."""
    require_keeper(history, by)
    history = History.objects.select_for_update().get(pk=history.pk)
    if history.status == JobStatus.DONE:
        return _read_a_copy(history, options, by)
    failed = History.objects.filter(pk=history.pk, status=JobStatus.FAILED)
    if not failed.update(
        status=JobStatus.QUEUED, attempts=0, error="", options=options, heard_at=timezone.now()
    ):
        raise Refusal("The files are being read. Wait for the result.")
    _log(history, by, "answered", "Gave more details for {}.")
    enqueue(READ_TASK, history.pk)
    return history


def successor_of(history: History) -> History | None:
    copies = History.objects.filter(options__replaces=history.reference)
    return copies.exclude(is_retired=True, status=JobStatus.FAILED).first()


def _read_a_copy(history: History, options: dict[str, Any], by: User) -> History:
    if not history.doubt:
        raise Refusal("Runs may rest on a history that has been read, so it cannot change. Upload it again.")
    if successor := successor_of(history):
        return successor
    if history.is_retired:
        raise Refusal("This history is retired. Upload its files again to use them.")
    same = ("kind", "name", "seller_id", "is_shared", "unit", "zones", "is_synthetic")
    copy = History.objects.create(
        **{name: getattr(history, name) for name in same},
        options=options | {"replaces": history.reference},
        created_by=by,
    )
    HistoryFile.objects.bulk_create(
        HistoryFile(history=copy, **file)
        for file in history.files.values("filename", "stored_as", "sha256", "size")
    )
    _log(history, by, "read_again", f"Had {{}} read again, as {copy.reference}.")
    enqueue(READ_TASK, copy.pk)
    return copy


@transaction.atomic
def retire(*, history: History, by: User) -> None:
    require_keeper(history, by)
    _retire(history, by)


def _retire(history: History, by: User) -> None:
    if History.objects.filter(pk=history.pk, is_retired=False).update(is_retired=True):
        _log(history, by, "retired", "Retired {}.")


def parse(history: History) -> Any:
    given = [
        readers.File(each.filename, files.path_of(each.stored_as).read_bytes())
        for each in history.files.all()
    ]
    options = history.options
    tz, series = options.get("tz") or None, options.get("series") or None
    first, last = options.get("first_day"), options.get("last_day")
    cover = (date.fromisoformat(first), date.fromisoformat(last)) if first and last else None
    match history.kind:
        case HistoryKind.WEATHER:
            return readers.read_weather(given, tz=tz, unit=options.get("unit") or None, series=series)
        case HistoryKind.EMERGENCIES:
            areas = [name for added in ADDED_AREAS for name in added()]
            return readers.read_emergencies(given, cover=cover, areas=areas)
        case HistoryKind.OUTAGES:
            return readers.read_outages(
                given, icap_mw=float(options["icap_mw"]), tz=tz, cover=cover, series=series
            )
        case HistoryKind.OUTPUT:
            return readers.read_output(given, tz=tz, series=series)
    return readers.read_profile(given)


def read(pk: int) -> None:
    history = History.claim(pk)
    if history is None:
        return
    with left_to_the_sweep(), failing(history, history.reference, "The files could not be read."):
        try:
            parsed = parse(history)
            report = {
                "facts": parsed.report.facts,
                "warnings": parsed.report.warnings,
                "actions": list(getattr(parsed, "actions", [])),
                "readers": READERS_VERSION,
            }
            with files.storing([parsed.to_bytes()]) as stored, transaction.atomic():
                history.mark(
                    status=JobStatus.DONE, report=report, stored_as=stored.name, sha256=stored.sha256
                )
                replaced = History.objects.filter(reference=history.options.get("replaces", "")).first()
                if replaced and not history.is_retired:
                    _retire(replaced, history.created_by)
        except readers.BadHistory as error:
            question = error if isinstance(error, readers.Question) else readers.Question([])
            report = {"asked": sorted(question.fields), "choices": question.choices}
            history.mark(status=JobStatus.FAILED, error="\n".join(error.messages[:100]), report=report)


def recover() -> None:
    for pk in History.release_abandoned() + History.overdue():
        enqueue(READ_TASK, pk)
