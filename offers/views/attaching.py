"""Attaching the files of one form, to a case or to a request."""

from django.contrib import messages
from django.http import JsonResponse

from msoc_review.accounts.access import UserRequest
from msoc_review.core.errors import Refusal
from offers.forms.offers import DocumentForm
from offers.models import Case, Request
from offers.services import documents


def attach_all(
    request: UserRequest, form: DocumentForm, *, case: Case, filing: Request | None = None
) -> bool:
    """One file's refusal does not hold back the others. It is marked on the form."""
    if not form.is_valid():
        return False
    given, attached = dict(form.cleaned_data), []
    for upload in given["file"]:
        try:
            document = documents.attach(
                case=case,
                request=filing,
                upload=upload,
                description=given["description"],
                lines=given.get("supports", ()),
                by=request.user,
            )
            attached.append(document.filename)
        except Refusal as refusal:
            form.add_error("file", f"{upload.name}: {refusal}" if len(given["file"]) > 1 else str(refusal))
    if attached and not is_in_background(request):
        messages.success(request, f"Attached {', '.join(attached)}.")
    return not form.errors


def is_in_background(request: UserRequest) -> bool:
    return request.headers.get("Accept") == "application/json"


def outcome(form: DocumentForm) -> JsonResponse:
    return JsonResponse({"errors": [error for errors in form.errors.values() for error in errors]})
