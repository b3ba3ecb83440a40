"""Auctions: the list, the overview, and the administrator's form."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core.charts import svg_response
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted
from offers.forms.setup import AuctionForm
from offers.models import Auction
from offers.models.workflow import WAITING_OFFER
from offers.rules.calendar import DAYS_BEFORE_WINDOW, Deadline
from offers.rules.parameters import CATALOGUE
from offers.services import overviews, parameters, setup

_NEEDED = {"net_acr": "default_gross_acr", "net_cone_b": "balancing_ratio"}


@for_roles(*MONITOR)
def auction_list(request: UserRequest) -> HttpResponse:
    auctions = Auction.objects.annotate(
        resources=Count("offers"), waiting=Count("offers", filter=Q(offers__state__in=WAITING_OFFER))
    )
    columns: Columns = {"delivery_year": "delivery_year", "auction": "kind"} | {
        name: name
        for name in ("window_opens", *DAYS_BEFORE_WINDOW, Deadline.OFFER, "tolerance", "resources", "waiting")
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
    sellers = overviews.by_seller(auction)
    rows = ([seller.name, *progress] for seller, progress in sellers.items())
    if export := exported(request, "sellers-in-auction", ["seller", *overviews.Progress._fields], rows):
        return export
    by_verdict, by_cap = overviews.tallies(auction)
    context = {
        "auction": auction,
        "totals": overviews.Progress(*map(sum, zip(*sellers.values(), strict=True))),
        "by_verdict": by_verdict,
        "by_cap": by_cap,
        "sellers": sellers,
        "not_on_file": _not_on_file(auction),
    }
    return render(request, "offers/auction.html", context)


@for_roles(*MONITOR)
def supply_curve(request: UserRequest, pk: int) -> HttpResponse:
    return svg_response(overviews.supply_svg(get_object_or_404(Auction, pk=pk)))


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
