"""Documents and letters. Every download is checked, logged, and sent as an attachment."""

from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.errors import Refusal
from msoc_review.core.files import attachment
from msoc_review.core.job_model import JobStatus
from msoc_review.core.pages import refusals_as_messages
from offers.forms.offers import DocumentForm
from offers.services import case_record, documents, letters, reading
from offers.services.cases import log
from offers.views import attaching
from offers.views.case import render_case
from offers.views.lookups import case_or_404, document_or_404, letter_or_404


@require_POST
@for_roles(Role.SELLER)
def attach_document(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    form = DocumentForm(request.POST, request.FILES)
    is_done = attaching.attach_all(request, form, case=case)
    if attaching.is_in_background(request):
        return attaching.outcome(form)
    if is_done:
        return redirect(case)
    messages.error(request, "A document was not attached. The reason is beside its form.")
    return render_case(request, case, document_form=form)


def download_document(request: UserRequest, reference: str) -> HttpResponseBase:
    document = document_or_404(request, reference)
    response = attachment(document.stored_as, document.filename)
    log(document.case, request.user, "document.downloaded", f"Downloaded {documents.name_in_log(document)}.")
    return response


@for_roles(*MONITOR)
def read_document(request: UserRequest, reference: str) -> HttpResponse:
    """One page as a picture of our own making, so that the seller's file never reaches the browser."""
    document, wanted = document_or_404(request, reference), request.GET.get("page", "")
    context: dict[str, Any] = {"document": document}
    try:
        number = int(wanted) if wanted.isdecimal() and len(wanted) < 7 else 1
        context["shown"] = reading.page_of(document, number, by=request.user)
    except Refusal as refusal:
        context["problem"] = str(refusal)
    template = "reader" if request.headers.get("HX-Request") else "document"
    return render(request, f"requests/desk/{template}.html", context)


@require_POST
@for_roles(Role.SELLER)
def remove_document(request: UserRequest, reference: str) -> HttpResponse:
    document = document_or_404(request, reference)
    with refusals_as_messages(request):
        documents.remove(document=document, by=request.user)
        messages.success(request, f"Removed {document.filename}.")
    if document.request:
        return redirect("request_step", document.request.reference, "documents")
    return redirect(document.case)


def download_record(request: UserRequest, reference: str) -> HttpResponseBase:
    archive = case_record.build(case=case_or_404(request, reference), by=request.user)
    return FileResponse(archive, as_attachment=True, filename=f"case-{reference}.zip")


def download_letter(request: UserRequest, reference: str) -> HttpResponseBase:
    letter = letter_or_404(request, reference)
    if letter.status != JobStatus.DONE:
        messages.info(request, "That letter's PDF is not ready yet.")
        return redirect(letter)
    response = attachment(letter.stored_as, letter.filename, "application/pdf")
    summary = f"Downloaded the letter “{letter.get_kind_display()}”, {letter.reference}."
    letters.log(letter, request.user, "letter.downloaded", summary)
    return response


@require_POST
@for_roles(*MONITOR)
def retry_letter(request: UserRequest, reference: str) -> HttpResponse:
    letter = letter_or_404(request, reference)
    with refusals_as_messages(request):
        letters.retry(letter=letter, by=request.user)
    return redirect(letter)
