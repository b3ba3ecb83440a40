"""Auctions: the list, the overview, and the administrator's form."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core.charts import svg_response
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Column, Kind, Listing, figure
from msoc_review.core.pages import posted
from offers.forms.setup import AuctionForm
from offers.models import Auction
from offers.models.workflow import WAITING_OFFER
from offers.rules import AuctionKind, provisional
from offers.rules.calendar import DAYS_BEFORE_WINDOW, Deadline
from offers.services import overviews, parameters, readiness, setup
from offers.views.effects import unread_effects

_COLUMNS = {
    "auction": Column("Auction", lambda auction: f"{auction.start_year} {auction.kind}"),
    "kind": Column("Kind", "kind", Kind.RANKED, AuctionKind.choices()),
    "filing": Column(
        "Filing",
        lambda auction: "open" if auction.is_open else "closed",
        Kind.RANKED,
        [("open", "Open"), ("closed", "Closed")],
    ),
    "window": Column("Offer window", "window_closes", Kind.TIME),
    "resources": figure("Resources", "resources"),
    "waiting": figure("Offers waiting", "waiting"),
}
_BY_SELLER = {
    "seller": Column("Seller", "seller__name"),
    **{name: figure(name.capitalize(), name) for name in overviews.Progress._fields},
}


@for_roles(*MONITOR)
def auction_list(request: UserRequest) -> HttpResponse:
    auctions = Auction.objects.annotate(
        resources=Count("offers"), waiting=Count("offers", filter=Q(offers__state__in=WAITING_OFFER))
    )
    columns: Columns = {"delivery_year": "delivery_year", "auction": "kind"} | {
        name: name
        for name in ("window_opens", *DAYS_BEFORE_WINDOW, Deadline.OFFER, "tolerance", "resources", "waiting")
    }
    listing = Listing(request, list(auctions), _COLUMNS, search=["title", "=kind"], order=["-window"])
    return exported_list(request, "auctions", columns, listing) or render(
        request, "offers/auctions.html", listing.context
    )


@for_roles(*MONITOR)
def overview(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    sellers = overviews.by_seller(auction)
    rows = [{"seller": seller, **progress._asdict()} for seller, progress in sellers.items()]
    listing = Listing(request, rows, _BY_SELLER, search=["seller__name"], order=["seller"], size=200)
    if export := exported(
        request, "sellers-in-auction", list(_BY_SELLER), (list(row.values()) for row in listing)
    ):
        return export
    by_verdict, by_cap = overviews.tallies(auction)
    context = {
        "auction": auction,
        "totals": overviews.Progress(*map(sum, zip(*sellers.values(), strict=True))),
        "by_verdict": by_verdict,
        "by_cap": by_cap,
        **listing.context_below,
        "stages": (stages := readiness.stages(auction)),
        "pressing_until": readiness.pressing_until(stages, timezone.localdate()),
        "caution": provisional.caution(auction.delivery_year, parameters.current()),
    }
    return render(request, "offers/auction.html", context)


@for_roles(*MONITOR)
def supply_curve(request: UserRequest, pk: int) -> HttpResponse:
    return svg_response(overviews.supply_svg(get_object_or_404(Auction, pk=pk)))


@for_roles(Role.ADMINISTRATOR)
def auction_form(request: UserRequest, pk: int | None = None) -> HttpResponse:
    existing = get_object_or_404(Auction, pk=pk) if pk is not None else None
    form = AuctionForm(posted(request), instance=existing)
    if form.is_valid() and "edit" not in request.POST:
        with refusals_on(form):
            if existing and form.has_changed():
                setup.settle_revenue_year(form.instance)
                setup.require_no_reopening(form.instance)
                if preview := unread_effects(request, form.instance):
                    return preview
            auction = setup.save_auction(auction=form.instance, by=request.user)
            messages.success(request, f"Saved the {auction.title}.")
            return redirect(auction)
    return render(request, "offers/auction_form.html", {"form": form, "auction": existing})
