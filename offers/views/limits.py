"""Every resource's cap and floor in an auction: the list that goes to PJM."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import exported_list
from msoc_review.core.lists import Column, Kind, Listing, figure
from offers.models import Auction
from offers.rules import CapBasis, Verdict
from offers.services import limits, readiness
from offers.views import columns

_COLUMNS = {
    **columns.names(),
    "technology": columns.technology(),
    "position_mw": figure("Position, MW", lambda row: row.position_mw),
    "cap_basis": Column("Cap basis", lambda row: row.cap_basis, choices=CapBasis.choices()),
    "cap": figure("Cap", lambda row: row.cap),
    "floor": figure("Floor", lambda row: row.floor),
    "verdict": Column("Verdict", lambda row: row.verdict, Kind.RANKED, Verdict.choices()),
    "withheld_mw": figure("Withheld MW", lambda row: row.withheld_mw),
}


@for_roles(*MONITOR)
def limit_list(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    gap = readiness.GAPS.get(request.GET.get("gap", ""))
    cases = gap.among(auction) if gap else auction.cases.all()
    name = f"limits-{auction.start_year}-{auction.kind}"
    listing = Listing(
        request,
        limits.taking_part(cases),
        _COLUMNS,
        search=columns.CASE_SEARCH,
        order=["seller", "resource"],
        load=lambda keys: {row.case.pk: row for row in limits.of_cases(auction.cases.filter(pk__in=keys))},
        size=100,
    )
    return exported_list(request, name, limits.COLUMNS, listing) or render(
        request, "offers/limits.html", {"auction": auction, "gap": gap, **listing.context}
    )
