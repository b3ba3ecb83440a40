"""One address orders a PDF, shows its progress and gives it out, so one access check covers all three."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts import printouts
from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.models import Printout
from msoc_review.core.files import path_of
from msoc_review.core.job_model import JobStatus


def printed(
    request: UserRequest, order: printouts.Order, send: Callable[[bytes], HttpResponse], *, back: str
) -> HttpResponse:
    """A person in a browser gets a page to wait on. A script gets the PDF itself, once it is made."""
    if reference := request.GET.get("printout"):
        own = Printout.objects.filter(user=request.user, path=request.path)
        printout = own.filter(reference=reference).first() if reference.isprintable() else None
        wants_file = "download" in request.GET
    else:
        printout, wants_file = printouts.place(order, request.user, request.path), True
        if request.headers.get("Sec-Fetch-Mode") == "navigate":
            return redirect(_address(printout))
        printouts.wait_for(printout)
    if request.headers.get("HX-Request"):
        is_pending = printout and printout.is_pending
        return HttpResponse(status=204, headers={} if is_pending else {"HX-Refresh": "true"})
    if printout is None or printout.status == JobStatus.FAILED:
        messages.error(
            request, printout.error if printout else "That PDF is no longer kept. Ask for it again."
        )
        return redirect(back)
    if wants_file and not printout.is_pending:
        return send(path_of(printout.stored_as).read_bytes())
    file = f"{_address(printout)}&download=1"
    context = {"printout": printout, "title": order.title, "back": back}
    response = render(request, "accounts/printout.html", context | {"here": _address(printout), "file": file})
    if not printout.is_pending:
        response.headers["Refresh"] = f"0; url={file}"
    elif wants_file:
        response.status_code = 503  # So that no script saves this page as its PDF.
    return response


def _address(printout: Printout) -> str:
    return f"{printout.path}?export=pdf&printout={printout.reference}"
