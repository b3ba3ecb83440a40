"""A case's whole record as one ZIP. It holds what the user could see on the pages, and no more."""

import hashlib
import json
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.models import User
from msoc_review.core.files import path_of
from msoc_review.core.job_model import JobStatus
from msoc_review.tables.writing import csv_bytes
from offers.models import Case, Decision, Determination, Document, Letter, Message, Request
from offers.services import evidence, terms
from offers.services.cases import log

Entry = tuple[str, bytes | Path]


def build(*, case: Case, by: User) -> IO[bytes]:
    """An open temporary file. `SHA256SUMS` inside lists every other entry, for `sha256sum -c`."""
    archive = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    sums = []
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, content in _entries(case, by):
            if isinstance(content, bytes):
                zipped.writestr(name, content)
                digest = hashlib.sha256(content)
            else:
                with content.open("rb") as file, zipped.open(name, "w") as entry:
                    digest = hashlib.file_digest(file, "sha256")
                    file.seek(0)
                    shutil.copyfileobj(file, entry)
            sums.append(f"{digest.hexdigest()}  {name}\n")
        zipped.writestr("SHA256SUMS", "".join(sums))
    log(case, by, "case.record_downloaded", "Downloaded the case record.", internal=by.is_monitor)
    archive.seek(0)
    return archive


def _json(data: Any) -> bytes:
    return json.dumps(data, cls=DjangoJSONEncoder, indent=2, ensure_ascii=False).encode()


def _entries(case: Case, user: User) -> Iterator[Entry]:
    documents = Document.objects.visible_to(user).filter(case=case)
    letters = Letter.objects.visible_to(user).filter(case=case).order_by("pk")
    summary = {
        "case": case.reference,
        "copy_for": "monitor" if user.is_monitor else "seller",
        "made_at": timezone.now(),
        "seller": case.seller.name,
        "resource": case.resource.name,
        "auction": str(case.auction),
        "election": case.election,
        "mopr": case.mopr,
        "mopr_reasons": case.mopr_reasons,
        **{name: getattr(case, name) for name in ("unit_mw", "share_mw", "excepted_mw", "inherited")},
        "position_mw": case.position,
        "monitors_figures": {**terms.monitors_figures(case), "net_eas_years": case.net_eas_years},
        "extensions": list(case.extensions.values("deadline", "until", "reason", "granted_at")),
        "documents": list(
            documents.values("reference", "filename", "description", "lines", "sha256", "uploaded_at")
        ),
        "letters": list(
            letters.values("reference", "kind", "status", "sha256", "signed_at", "supersedes__reference")
        ),
    }
    yield "case.json", _json(summary)
    yield from _offer(case)
    for request in Request.objects.visible_to(user).filter(case=case).exclude(revision=None):
        yield from _request(request, user)
    for run in evidence.runs_of(case).visible_to(user).filter(status=JobStatus.DONE):
        yield (
            f"simulations/{run.reference}.json",
            _json({"recipe": run.recipe, "engine": run.engine_version, **(run.result or {})}),
        )
    for document in documents:
        yield f"documents/{document.reference}/{document.filename}", path_of(document.stored_as)
    for letter in letters.filter(status=JobStatus.DONE):
        yield f"letters/{letter.filename}", path_of(letter.stored_as)
    messages = Message.objects.visible_to(user).filter(case=case).select_related("author")
    yield (
        "conversation.csv",
        csv_bytes(
            ["at", "author", "audience", "heading", "message"],
            (
                [
                    each.sent_at.isoformat(),
                    each.author.name,
                    _audience(each.is_internal),
                    each.heading,
                    each.body,
                ]
                for each in messages
            ),
        ),
    )
    events = audit.events_for(user).filter(subject=case.reference).order_by("pk")
    yield (
        "history.csv",
        csv_bytes(
            ["at", "actor", "audience", "action", "summary"],
            (
                [each.at.isoformat(), each.actor_name, _audience(each.internal), each.action, each.summary]
                for each in events
            ),
        ),
    )


def _audience(internal: bool) -> str:
    return "monitor" if internal else "both"


def _offer(case: Case) -> Iterator[Entry]:
    for revision in case.offer_revisions.values("number", "content", "submitted_by__name", "submitted_at"):
        yield f"offer/revision-{revision['number']}.json", _json(revision)
    for screening in case.screenings.values("number", "revision__number", "reason", "screened_at", "result"):
        yield f"offer/screening-{screening['number']}.json", _json(screening)
    if decisions := Decision.objects.filter(screening__case=case).order_by("pk"):
        fields = (
            "screening__number",
            "outcome",
            "reasons",
            "is_anti_competitive",
            "decided_by__name",
            "decided_at",
        )
        yield "offer/decisions.json", _json(list(decisions.values(*fields)))


def _request(request: Request, user: User) -> Iterator[Entry]:
    folder = f"requests/{request.limit}-{request.reference}"
    standing = (
        "method",
        "state",
        "requested",
        "determined",
        "disagreed",
        "commitment",
        "pjm_outcome",
        "pjm_schedule",
        "pjm_decided_on",
        "referred_to_ferc",
    )
    yield f"{folder}/request.json", _json({name: getattr(request, name) for name in standing})
    fields = [
        "number",
        "lines",
        "valuation",
        "documents",
        "certification",
        "submitted_by__name",
        "submitted_at",
    ]
    for revision in request.revisions.values(*fields, *(["flags"] if user.is_monitor else [])):
        yield f"{folder}/revision-{revision['number']}.json", _json(revision)
    determinations = Determination.objects.filter(revision__request=request).order_by("pk")
    fields = [
        "revision__number",
        "outcome",
        "changes",
        "comparison",
        "reasons",
        "decided_by__name",
        "decided_at",
    ]
    for number, determination in enumerate(determinations.values(*fields), 1):
        yield f"{folder}/determination-{number}.json", _json(determination)
