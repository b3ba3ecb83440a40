"""Where a seller's menu leads: its resources, and its letters."""

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.lists import Column, Kind, Listing, figure
from offers.models import Auction, Case, Letter, LetterKind

_PORTFOLIOS = {
    "auction": Column("Auction", lambda row: str(row["auction"])),
    "seller": Column("Seller", "seller__name"),
    "total": figure("Resources", "total"),
}
_LETTERS = {
    "kind": Column("Letter", "kind", choices=LetterKind.choices),
    "about": Column("About", lambda letter: letter.about),
    "auction": Column("Auction", lambda letter: str(letter.auction)),
    "signed": Column("Date", "signed_at", Kind.TIME),
}


@for_roles(Role.SELLER)
def portfolios(request: UserRequest) -> HttpResponse:
    """Straight to the list, when there is only one."""
    auctions, sellers = Auction.objects.in_bulk(), request.user.sellers.in_bulk()
    counts = Case.objects.visible_to(request.user).values_list("auction", "seller").annotate(Count("pk"))
    rows = [
        (auctions[auction], sellers[seller], total)
        for auction, seller, total in counts.order_by("-auction__window_closes", "seller__name")
    ]
    if len(rows) == 1:
        return redirect("portfolio", rows[0][0].pk, rows[0][1].reference)
    named = [dict(zip(_PORTFOLIOS, row, strict=True)) for row in rows]
    listing = Listing(request, named, _PORTFOLIOS, search=["auction__title", "seller__name"])
    return render(request, "offers/portfolios.html", listing.context)


@for_roles(Role.SELLER)
def letters(request: UserRequest) -> HttpResponse:
    own = Letter.objects.visible_to(request.user).defer("content")
    search = ["case__resource__name", "seller__name", "=reference"]
    listing = Listing(
        request, own.select_related("case__resource", "auction", "seller"), _LETTERS, search=search
    )
    page = listing.page
    superseded = set(
        own.filter(supersedes__in=[each.pk for each in page]).values_list("supersedes", flat=True)
    )
    return render(request, "offers/letters.html", {**listing.context, "superseded": superseded})
