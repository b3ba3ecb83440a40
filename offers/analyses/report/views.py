"""The auction report: the whole auction for the monitor, and its own portfolio for each seller."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles, sellers_of
from msoc_review.accounts.exports import logged_download
from msoc_review.accounts.models import Seller
from msoc_review.core.charts import data_url
from msoc_review.core.pdf import PdfUnavailable, pdf_of
from msoc_review.core.templatetags.ui import moment
from offers.analyses.charts import cap_types_chart
from offers.analyses.report import building
from offers.display.tables import notes_table
from offers.models import Auction, Case
from offers.views.downloads import exported_tables

_BASIS = (
    "Offered MW are the annual blocks of submitted offers, in ICAP. A cap request sets the cap type while it "
    "is open or governs. A price taker is a resource that offered without electing or requesting a cap."
)


def index(request: UserRequest) -> HttpResponse:
    sellers = [] if request.user.is_monitor else sellers_of(request.user)
    return render(request, "analyses/reports.html", {"auctions": Auction.objects.all(), "sellers": sellers})


@for_roles(*MONITOR)
def for_auction(request: UserRequest, pk: int) -> HttpResponse:
    return _report(request, get_object_or_404(Auction, pk=pk), None)


def for_portfolio(request: UserRequest, pk: int, reference: str) -> HttpResponse:
    seller = get_object_or_404(sellers_of(request.user), reference=reference)
    return _report(request, get_object_or_404(Auction, pk=pk), seller)


def _report(request: UserRequest, auction: Auction, seller: Seller | None) -> HttpResponse:
    cases = Case.objects.visible_to(request.user)
    report = building.build(auction, cases.filter(seller=seller) if seller else cases)
    scope = f"{seller or 'All sellers'} · as of {moment(timezone.now())}"
    name, seller_id = f"report-{auction.start_year}-{auction.kind}", seller.pk if seller else None
    notes = notes_table(
        [auction.title, scope, _BASIS, *(f"{each.title}: {each.note}" for each in report.tables if each.note)]
    )
    if export := exported_tables(
        request, name, [*report.tables, report.resources, notes], seller_id=seller_id
    ):
        return export
    context: dict[str, Any] = {
        "auction": auction,
        "seller": seller,
        "report": report,
        "tables": [table.without("Seller") if seller else table for table in report.tables],
        "scope": scope,
        "basis": _BASIS,
    }
    on_paper = request.GET.get("export") == "pdf"
    if report.by_cap_type:
        context["chart"] = data_url(cap_types_chart(report.by_cap_type, on_paper=on_paper))
    if not on_paper:
        return render(request, "analyses/report.html", context)
    try:
        pdf = pdf_of("analyses/report_pdf.html", context)
    except PdfUnavailable as error:
        messages.error(request, str(error))
        return redirect(request.path)
    return logged_download(request, pdf, f"{name}.pdf", seller_id=seller_id)
