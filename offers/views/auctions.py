"""Auctions: the list, the overview, and the administrator's form."""

from django.contrib import messages
from django.db.models import Count, Q, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core.charts import svg_response
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted
from offers.charts import supply_chart
from offers.forms.setup import AuctionForm
from offers.models import Auction, Offer
from offers.rules import CapBasis, Verdict
from offers.rules.calendar import Deadline
from offers.rules.parameters import CATALOGUE
from offers.services import parameters, setup
from offers.workflow import STANDING_OFFER, OfferState

_NEEDED = {"net_acr": "default_gross_acr", "net_cone_b": "balancing_ratio"}


@for_roles(*MONITOR)
def auction_list(request: UserRequest) -> HttpResponse:
    auctions = Auction.objects.annotate(
        resources=Count("cases"), waiting=Count("cases", filter=Q(cases__offer__state=OfferState.SUBMITTED))
    )
    columns: Columns = {"delivery_year": "delivery_year", "auction": "kind"} | {
        name: name for name in ("window_opens", *Deadline, "tolerance", "resources", "waiting")
    }
    return exported_list(request, "auctions", columns, auctions) or render(
        request, "offers/auctions.html", {"auctions": auctions.order_by("-window_closes")}
    )


def _not_on_file(auction: Auction) -> list[str]:
    year = auction.delivery_year
    on_file = {figure.parameter for figure in parameters.current() if figure.delivery_year == year}
    for_regime = _NEEDED.get(parameters.rule(year, "cap_regime") or "", "cap_regime")
    return [
        CATALOGUE[name].label for name in (for_regime, "net_cone_icap", "gross_cone") if name not in on_file
    ]


@for_roles(*MONITOR)
def overview(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    offers = Offer.objects.filter(case__auction=auction)
    standing = Q(state__in=STANDING_OFFER)

    def tally(column: str, labels: list[tuple[str, str]]) -> list[dict[str, object]]:
        rows = offers.filter(standing).values(column).annotate(count=Count("pk"), mw=Sum("offered_mw"))
        found = {row[column]: row for row in rows}
        return [{"key": key, "label": label, **found[key]} for key, label in labels if key in found]

    progress = {
        "resources": Count("pk"),
        "submitted": Count("pk", filter=standing),
        "waiting": Count("pk", filter=Q(state=OfferState.SUBMITTED)),
        "approved": Count("pk", filter=Q(state=OfferState.APPROVED)),
        "disputed": Count("pk", filter=Q(state=OfferState.DISPUTED)),
    }
    sellers = offers.values("case__seller__name", "case__seller__reference").annotate(**progress)
    by_seller = sellers.order_by("case__seller__name").values_list("case__seller__name", *progress)
    if export := exported(request, "sellers-in-auction", ["seller", *progress], by_seller):
        return export
    context = {
        "auction": auction,
        "totals": offers.aggregate(**progress),
        "by_verdict": tally("verdict", Verdict.choices()),
        "by_cap": tally("cap_basis", [*CapBasis.choices(), ("", "No cap applies")]),
        "sellers": sellers.order_by("case__seller__name"),
        "not_on_file": _not_on_file(auction),
    }
    return render(request, "offers/auction.html", context)


@for_roles(*MONITOR)
def supply_curve(request: UserRequest, pk: int) -> HttpResponse:
    offers = Offer.objects.filter(case__auction=get_object_or_404(Auction, pk=pk), state__in=STANDING_OFFER)
    blocks = [block for curve in offers.values_list("curve", flat=True) for block in curve]
    offered = [(mw, price) for mw, price, _ in blocks]
    mitigated = [(mw, price) for mw, _, price in blocks]
    return svg_response(supply_chart([("As offered", offered), ("If mitigated", mitigated)]))


@for_roles(Role.ADMINISTRATOR)
def auction_form(request: UserRequest, pk: int | None = None) -> HttpResponse:
    existing = get_object_or_404(Auction, pk=pk) if pk is not None else None
    form = AuctionForm(posted(request), instance=existing)
    if form.is_valid():
        with refusals_on(form):
            auction = setup.save_auction(auction=form.instance, by=request.user)
            messages.success(request, f"Saved the {auction.title}.")
            return redirect(auction)
    return render(request, "offers/auction_form.html", {"form": form, "auction": existing})
