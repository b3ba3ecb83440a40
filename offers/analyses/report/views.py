"""The auction report: the whole auction for the monitor, and its own portfolio for each seller."""

from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles, sellers_of
from msoc_review.accounts.exports import logged_download
from msoc_review.accounts.models import Seller, User
from msoc_review.accounts.printout_views import printed
from msoc_review.accounts.printouts import Order
from msoc_review.core.charts import data_url
from msoc_review.core.pdf import pdf_of
from offers.analyses.charts import cap_types_chart
from offers.analyses.report import building, files
from offers.models import Auction, Case
from offers.services.overviews import supply_svg

_SPREADSHEETS = {"csv": files.csv, "xlsx": files.workbook}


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
    wanted, seller_id = request.GET.get("export", ""), seller.pk if seller else None
    name = f"report-{auction.start_year}-{auction.kind}.{wanted}"
    send = partial(logged_download, request, filename=name, seller_id=seller_id)
    if wanted == "pdf":
        order = Order(as_pdf, [request.user.pk, auction.pk, seller_id], f"Report on the {auction.title}")
        return printed(request, order, send, back=request.path)
    report = building.build(auction, Case.objects.visible_to(request.user), seller)
    if wanted in _SPREADSHEETS:
        return send(_SPREADSHEETS[wanted](report))
    return render(request, "analyses/report.html", _context(report, auction, seller, on_paper=False))


def as_pdf(user_id: int, auction_id: int, seller_id: int | None) -> bytes:
    auction = Auction.objects.get(pk=auction_id)
    seller = Seller.objects.get(pk=seller_id) if seller_id else None
    report = building.build(auction, Case.objects.visible_to(User.objects.get(pk=user_id)), seller)
    return pdf_of("analyses/report_pdf.html", _context(report, auction, seller, on_paper=True))


def _context(
    report: building.Report, auction: Auction, seller: Seller | None, *, on_paper: bool
) -> dict[str, Any]:
    context = {
        "auction": auction,
        "seller": seller,
        "report": report,
        "sections": [each.as_shown(with_sellers=not seller) for each in report.sections],
        "office": settings.MONITOR_NAME,
        "basis": building.BASIS,
        "confidential": building.CONFIDENTIAL,
    }
    if report.by_cap_type:
        context["cap_types"] = data_url(cap_types_chart(report.by_cap_type, on_paper=on_paper))
    if not seller:
        context["supply"] = (
            data_url(supply_svg(auction)) if on_paper else reverse("supply_curve", args=[auction.pk])
        )
    return context
