"""Where a seller's menu leads: its resources, and its letters."""

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.pages import paginate
from offers.models import Auction, Case, Letter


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
    return render(request, "offers/portfolios.html", {"rows": rows})


@for_roles(Role.SELLER)
def letters(request: UserRequest) -> HttpResponse:
    own = Letter.objects.visible_to(request.user).defer("content")
    page = paginate(request, own.select_related("case__resource", "auction", "seller"))
    superseded = set(
        own.filter(supersedes__in=[each.pk for each in page]).values_list("supersedes", flat=True)
    )
    return render(request, "offers/letters.html", {"page": page, "superseded": superseded})
