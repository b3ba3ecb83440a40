"""One list of an auction's withheld MW."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.core.lists import Listing, figure
from offers.models import Auction
from offers.services import withholding
from offers.views import columns
from offers.views.queue import CASE_COLUMNS

_EXPORTED: Columns = {
    **CASE_COLUMNS,
    "position_mw": "case.position",
    **{name: name for name in withholding.Shortfall._fields[1:]},
    "status": lambda each: each.case.offer.state if each.case.offer.is_screened else "not_submitted",
}
_COLUMNS = {
    **columns.names("case__"),
    "technology": columns.technology("case__"),
    "position_mw": figure("Position", "case__position"),
    "offered_mw": figure("Offered", "offered_mw"),
    "excepted_mw": figure("Excepted", "excepted_mw"),
    "withheld_mw": figure("Withheld", "withheld_mw"),
    "status": columns.seen_state_column("Status"),
}


@for_roles(*MONITOR)
def withheld(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    found = withholding.shortfalls(auction.cases.all())
    listing = Listing(request, found, _COLUMNS, search=columns.searched("case__"), size=100)
    context = {
        "auction": auction,
        **listing.context,
        "withheld": [sum(each.withheld_mw for each in found), sum(bool(each.withheld_mw) for each in found)],
        "awaited": [
            sum(each.not_yet_offered_mw for each in found),
            sum(not each.withheld_mw for each in found),
        ],
        "without_position": auction.cases.filter(has_position=False, is_retired=False).count(),
    }
    return exported_list(request, "withheld", _EXPORTED, listing) or render(
        request, "offers/withheld.html", context
    )
