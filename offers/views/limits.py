"""Every resource's cap and floor in an auction: the list that goes to PJM."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import exported_list
from msoc_review.core.pages import paginate
from offers.models import Auction
from offers.services import limits, readiness


@for_roles(*MONITOR)
def limit_list(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    gap = readiness.GAPS.get(request.GET.get("gap", ""))
    cases = gap.among(auction) if gap else auction.cases.all()
    name = f"limits-{auction.start_year}-{auction.kind}"
    if "export" in request.GET and (
        export := exported_list(request, name, limits.COLUMNS, limits.of_cases(cases))
    ):
        return export
    page = paginate(request, limits.in_order(cases).values_list("pk", flat=True), 100)
    rows = list(limits.of_cases(cases.filter(pk__in=list(page))))
    return render(request, "offers/limits.html", {"auction": auction, "gap": gap, "page": page, "rows": rows})
