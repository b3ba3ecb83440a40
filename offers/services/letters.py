"""Issuing a letter, and rendering it once."""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core import files
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import left_to_the_sweep
from msoc_review.core.pdf import failing_pdf, pdf_of
from msoc_review.core.references import new_reference
from msoc_review.core.templatetags.ui import day
from offers.letters.content import Content
from offers.models import Case, Letter
from offers.rules.records import from_record, to_record

_RENDER = "offers.tasks.render_letter"


def latest(case: Case, topic: str) -> Letter | None:
    return case.letters.filter(topic=topic).defer("content").first() if topic else None


def in_place_of(earlier: Letter | None, content: Content) -> Content:
    return (
        replace(content, supersedes=f"{earlier.reference} of {day(earlier.signed_at)}")
        if earlier
        else content
    )


def superseding(case: Case, content: Content) -> Content:
    return in_place_of(latest(case, content.topic), content)


def store(content: Content, earlier: Letter | None, by: User, **about: object) -> Letter:
    content = replace(in_place_of(earlier, content), reference=new_reference())
    letter = Letter.objects.create(
        reference=content.reference,
        kind=content.kind,
        topic=content.topic,
        is_for_pjm=content.is_for_pjm,
        supersedes=earlier,
        content=to_record(content),
        signed_by=by,
        **about,
    )
    enqueue(_RENDER, letter.pk)
    return letter


def issue(case: Case, content: Content, by: User) -> Letter:
    """The caller holds the case's lock."""
    earlier = latest(case, content.topic)
    return store(content, earlier, by, case=case, auction_id=case.auction_id, seller_id=case.seller_id)


def log(
    letter: Letter, by: User | None, action: str, summary: str, *, internal: bool = False, **data: str
) -> None:
    subject = letter.case.reference if letter.case else letter.reference
    is_internal = internal or letter.is_for_pjm
    audit.record(
        by, action, summary, seller_id=letter.seller_id, subject=subject, internal=is_internal, data=data
    )


def render(pk: int) -> None:
    letter = Letter.claim(pk)
    if letter is None:
        return
    with left_to_the_sweep(), failing_pdf(letter, letter.reference):
        _render(letter)


def as_pdf(letter: Letter) -> bytes:
    return pdf_of("letters/pdf.html", {"letter": from_record(Content, letter.content)})


def _render(letter: Letter) -> None:
    with files.storing([as_pdf(letter)]) as stored, transaction.atomic():
        letter.mark(status=JobStatus.DONE, stored_as=stored.name, sha256=stored.sha256, error="")
        summary = f"Issued the letter “{letter.get_kind_display()}”, {letter.reference}."
        log(letter, None, "letter.issued", summary, sha256=stored.sha256)


@transaction.atomic
def retry(*, letter: Letter, by: User) -> None:
    require(by, Role.REVIEWER, Role.ADMINISTRATOR)
    failed = Letter.objects.filter(pk=letter.pk, status=JobStatus.FAILED)
    if not failed.update(status=JobStatus.QUEUED, attempts=0, error="", heard_at=timezone.now()):
        raise Refusal("Only a letter that failed to render can be tried again.")
    log(letter, by, "letter.retried", f"Queued letter {letter.reference} again.", internal=True)
    enqueue(_RENDER, letter.pk)


def recover() -> None:
    for pk in Letter.release_abandoned() + Letter.overdue():
        enqueue(_RENDER, pk)
