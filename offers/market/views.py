"""An auction's clearings, one clearing, and what if."""

from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import Count, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from msgspec.structs import replace

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import logged_download
from msoc_review.accounts.printout_views import printed
from msoc_review.accounts.printouts import Order
from msoc_review.core.charts import data_url, svg_response
from msoc_review.core.forms import refusals_on
from msoc_review.core.job_model import JobStatus
from msoc_review.core.lists import Column, Kind, Listing
from msoc_review.core.pages import posted, refusals_as_messages
from msoc_review.core.pdf import pdf_of
from msoc_review.core.templatetags.ui import moment
from msoc_review.tables.titled_xlsx import Cover, titled_bytes
from offers.display.tables import as_csv, notes_table
from offers.market import charts, jobs, tables
from offers.market.forms import WhatIfForm
from offers.models import Auction, Clearing
from offers.rules.clearing.auction import ESTIMATE, clear_auction
from offers.services import market

_MARK = "Confidential: for the monitor's staff only"

_COLUMNS = {
    "started": Column("Clearing", "created_at", Kind.TIME),
    "by": Column("Started by", "created_by__name"),
    "status": Column("Status", "status", Kind.RANKED, JobStatus.choices),
}


@for_roles(*MONITOR)
def index(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    if request.method == "POST":
        with refusals_as_messages(request):
            return redirect(jobs.start(auction=auction, by=request.user))
        return redirect("clearings", pk)
    clearings = Clearing.objects.brief().filter(auction=auction).select_related("created_by")
    context = {
        "auction": auction,
        "estimate": ESTIMATE,
        "obstacles": jobs.obstacles(auction),
        "supply": auction.other_supply.aggregate(blocks=Count("pk"), mw=Sum("ucap_mw")),
        **Listing(request, clearings, _COLUMNS, search=["created_by__name", "=reference"]).context,
    }
    return render(request, "market/index.html", context)


def _done_or_404(reference: str) -> Clearing:
    return get_object_or_404(Clearing.objects.done(), reference=reference)


def _context(clearing: Clearing) -> dict[str, Any]:
    outcome = clearing.found
    return {
        "clearing": clearing,
        "auction": clearing.auction,
        "estimate": ESTIMATE,
        "outcome": outcome,
        "drift": market.drift_of(clearing),
        "sources": clearing.given.market.sources,
        "chart_note": charts.NOTE,
        "payments": tables.payments(outcome),
        "prices": tables.prices(outcome, clearing.given),
        "impacts": tables.impacts(outcome),
        "tests": tables.tests(outcome),
        "left_out": tables.left_out(outcome),
    }


def _spreadsheet(clearing: Clearing, context: dict[str, Any], form: str) -> bytes:
    title, scope = (
        f"Estimated clearing of the {clearing.auction.title}",
        f"{clearing}, {moment(clearing.created_at)}. {ESTIMATE}",
    )
    stale = "Offers or other inputs have changed since." if context["drift"] else ""
    every = [
        notes_table([title, scope, _MARK, stale, *clearing.found.warnings, *context["sources"]]),
        *(context[name] for name in ("payments", "prices")),
        *context["impacts"],
        *context["tests"].values(),
        context["left_out"],
        *tables.given(clearing.given),
    ]
    if form == "csv":
        return as_csv(every)
    return titled_bytes(
        Cover(title, scope, settings.MONITOR_NAME, _MARK), (table.as_sheet() for table in every)
    )


def as_pdf(pk: int) -> bytes:
    clearing = Clearing.objects.get(pk=pk)
    drawn = charts.Charts(clearing.given)
    images = {lda: data_url(drawn.of(lda, height=2.7)) for lda in clearing.found.offered.ldas}
    return pdf_of(
        "market/clearing_pdf.html",
        {**_context(clearing), "charts": images, "office": settings.MONITOR_NAME, "mark": _MARK},
    )


@for_roles(*MONITOR)
def page(request: UserRequest, reference: str) -> HttpResponse:
    clearing, wanted = get_object_or_404(Clearing, reference=reference), request.GET.get("export", "")
    if request.headers.get("HX-Request"):
        return HttpResponse(status=204, headers={} if clearing.is_pending else {"HX-Refresh": "true"})
    if clearing.status != JobStatus.DONE:
        return render(request, "market/unfinished.html", {"clearing": clearing, "auction": clearing.auction})
    name = f"clearing-{clearing.auction.start_year}-{reference}.{wanted}"
    send = partial(logged_download, request, filename=name)
    if wanted == "pdf":
        order = Order(as_pdf, [clearing.pk], f"Estimated clearing of the {clearing.auction.title}")
        return printed(request, order, send, back=request.path)
    if wanted in ("xlsx", "csv"):
        return send(_spreadsheet(clearing, _context(clearing), wanted))
    return render(request, "market/clearing.html", _context(clearing))


@for_roles(*MONITOR)
def chart(request: UserRequest, reference: str, lda: str) -> HttpResponse:
    inputs = _done_or_404(reference).given
    if lda not in {area.name for area in inputs.market.areas}:
        raise Http404
    return svg_response(charts.Charts(inputs).of(lda))


@for_roles(*MONITOR)
def what_if(request: UserRequest, reference: str) -> HttpResponse:
    """Posted, so that no name or price is in an address. Nothing is stored."""
    clearing = _done_or_404(reference)
    form = WhatIfForm(posted(request), clearing=clearing)
    form.initial["target"] = request.GET.get("case")
    context = {"clearing": clearing, "auction": clearing.auction, "estimate": ESTIMATE, "form": form}
    context |= {"drift": market.drift_of(clearing), "outcome": clearing.found}
    if form.is_valid():
        with refusals_on(form):
            base, changed = clearing.found, clear_auction(form.inputs(), with_impacts=False)
            context |= {
                "outcome": replace(changed, warnings=list(dict.fromkeys(base.warnings + changed.warnings))),
                "tables": [
                    tables.payments_compared(base, changed),
                    tables.compared("Prices as mitigated", base.mitigated, changed.mitigated),
                    tables.compared("Prices as offered", base.offered, changed.offered),
                ],
            }
    return render(request, "market/what_if.html", context)
