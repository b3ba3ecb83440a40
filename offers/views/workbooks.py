"""Screenings, requests and determinations as live workbooks.

Each is made from one result that both sides can already read, never from a reviewer's work in progress.
"""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from msoc_review.accounts.access import UserRequest
from msoc_review.core.exports import download
from msoc_review.core.templatetags.ui import moment
from offers.models import Case, Request
from offers.rules import caps, floors
from offers.services.cases import log
from offers.services.requests import valuing
from offers.views.lookups import request_or_404, screening_or_404
from offers.workbooks.layout import Cover
from offers.workbooks.requests import determination_workbook, request_workbook
from offers.workbooks.screenings import screening_workbook

_ASKED_FOR = {"cap": caps.LABEL, "floor": floors.LABEL, "exception": "Must-offer exception"}


def _cover(case: Case, what: str, when: str) -> Cover:
    return Cover(f"{case.resource.name}: {what}", f"{case.seller.name} · {case.auction} · {when}")


def _sent(
    request: UserRequest, case: Case, content: bytes, name: str, *, is_draft: bool = False
) -> HttpResponse:
    if not is_draft:  # The monitor reads the log, and knows nothing of a draft.
        summary = f"Downloaded the workbook {name}.xlsx."
        log(case, request.user, "workbook.downloaded", summary, internal=request.user.is_monitor)
    return download(content, f"{name}.xlsx")


def of_screening(request: UserRequest, reference: str, number: int) -> HttpResponse:
    stored = screening_or_404(request, reference, number)
    cover = _cover(stored.case, f"screening {number}", f"Screened {moment(stored.screened_at)}")
    return _sent(
        request, stored.case, screening_workbook(cover, stored.found), f"screening-{reference}-{number}"
    )


def _of_draft(request: UserRequest, filing: Request) -> HttpResponse:
    cover = _cover(filing.case, f"{filing.noun} request", f"{filing.reference}, a draft")
    valuation = valuing.valuation(filing.case, filing.working_claim)
    content = request_workbook(cover, _ASKED_FOR[filing.limit], valuation)
    return _sent(request, filing.case, content, f"request-{filing.reference}-draft", is_draft=True)


def of_request(request: UserRequest, reference: str, number: int | None = None) -> HttpResponse:
    """With a number, that revision as submitted. With none, what the request's page shows."""
    filing = request_or_404(request, reference)
    revision = filing.revision if number is None else get_object_or_404(filing.revisions, number=number)
    if revision is None:
        return _of_draft(request, filing)
    when = f"{reference}, revision {revision.number}, submitted {moment(revision.submitted_at)}"
    valuation = valuing.requested(filing) if number is None else revision.valued
    if valuation.schedule != revision.valued.schedule:
        when += ", on the monitor's later figures"
    cover = _cover(filing.case, f"{filing.noun} request", when)
    content = request_workbook(cover, _ASKED_FOR[filing.limit], valuation)
    return _sent(request, filing.case, content, f"request-{reference}-{revision.number}")


def of_determination(request: UserRequest, reference: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    decided = filing.determination
    if decided is None or filing.is_denied:  # A denial sets no value, so it has no calculation.
        raise Http404
    when = f"{reference}, revision {decided.revision.number} · {decided}, {moment(decided.decided_at)}"
    cover = _cover(filing.case, f"{filing.noun} determination", when)
    content = determination_workbook(
        cover, _ASKED_FOR[filing.limit], decided.compared, is_in_mw=filing.limit == "exception"
    )
    return _sent(request, filing.case, content, f"determination-{reference}")
