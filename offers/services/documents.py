"""Attaching and removing a seller's documents."""

from collections.abc import Sequence

from django.core.files.base import File
from django.db import transaction

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core import files
from msoc_review.core.errors import Refusal
from offers.models import Case, Document, Request
from offers.services.cases import locked, log
from offers.services.requests import moves

MAX_DOCUMENTS = 200


def attach(
    *,
    case: Case,
    upload: File[bytes],
    description: str = "",
    request: Request | None = None,
    lines: Sequence[str] = (),
    by: User,
) -> Document:
    require(by, Role.SELLER, seller_id=case.seller_id)
    if not upload.size or upload.size > files.MAX_UPLOAD_BYTES:
        raise Refusal(f"A document cannot be empty, or larger than {files.MAX_UPLOAD_MB} MB.")
    with files.storing(upload.chunks()) as stored, transaction.atomic():
        case = locked(case)
        if request:
            request = moves.begin(request, "edit", by)
        if case.documents.count() >= MAX_DOCUMENTS:
            raise Refusal(f"A case holds at most {MAX_DOCUMENTS} documents.")
        for twin in case.documents.filter(sha256=stored.sha256, request=request):
            if set(lines) <= set(twin.lines):
                raise Refusal(f"That file is attached already, as {twin.filename}.")
        document = Document.objects.create(
            case=case,
            request=request,
            lines=list(lines),
            filename=files.clean_filename(upload.name or ""),
            description=description,
            stored_as=stored.name,
            sha256=stored.sha256,
            size=stored.size,
            uploaded_by=by,
            is_on_record=request.revision is not None if request else case.offer.stands,
        )
        log(case, by, "document.attached", f"Attached {name_in_log(document)}.", sha256=stored.sha256)
    return document


def name_in_log(document: Document) -> str:
    """The monitor reads the history, and a draft's file names are not yet its business."""
    return (
        "a draft request's document"
        if document.request_id and not document.is_on_record
        else document.filename
    )


@transaction.atomic
def remove(*, document: Document, by: User) -> None:
    require(by, Role.SELLER, seller_id=document.case.seller_id)
    case = locked(document.case)
    if not case.documents.filter(pk=document.pk, is_on_record=False).delete()[0]:
        raise Refusal(f"{document.filename} is part of a submission, and stays on the record.")
    log(case, by, "document.removed", f"Removed {name_in_log(document)}.", sha256=document.sha256)
    transaction.on_commit(lambda: files.path_of(document.stored_as).unlink(missing_ok=True))
