"""The monitor's list of requests."""

from decimal import Decimal

import django_filters as filters
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.core.lists import Column, Kind, Listing, figure
from offers.models import Concern, Request
from offers.models.workflow import OPEN_REQUEST, RequestState
from offers.rules.requests.lines import Method
from offers.rules.requests.results import Schedule
from offers.views.columns import names, searched
from offers.views.queue import CASE_COLUMNS, CaseFilter

_GROUPS = {"open": [*OPEN_REQUEST, RequestState.AGREED], "all": list(RequestState)}


class RequestFilter(CaseFilter):
    state = filters.ChoiceFilter(
        label="Status",
        choices=[("open", "Open"), ("all", "Everything"), *RequestState.choices[1:]],
        method="in_state",
        empty_label=None,
    )
    method = filters.ChoiceFilter(label="Kind", choices=Method.choices(), empty_label="All")

    def in_state(self, requests: QuerySet[Request], name: str, key: str) -> QuerySet[Request]:
        """A settled request is open again while something about it needs a look."""
        looked_for = Q(pk__in=Concern.objects.open().values("request")) if key == "open" else Q()
        return requests.filter(Q(state__in=_GROUPS.get(key, [key])) | looked_for)


def _first(schedule: Schedule) -> Decimal | None:
    return schedule[0].value if schedule else None


_COLUMNS = {
    **names("case__"),
    "kind": Column("Kind", "method", choices=Method.choices()),
    "stake": figure("At stake", "stake"),
    "requested": figure("Requested", lambda each: _first(each.schedules.requested)),
    "determined": figure("Determined", lambda each: _first(each.schedules.determined)),
    "checks": figure("Checks", lambda each: len(each.revision.flags) if each.revision else 0),
    "status": Column("Status", "state", Kind.RANKED, RequestState.choices),
    "next_due": Column("Next due", lambda each: each.next_due, Kind.TIME),
    "reviewer": Column("Reviewer", "case__assignee__name"),
}


@for_roles(*MONITOR)
def request_queue(request: UserRequest) -> HttpResponse:
    chosen = RequestFilter.of(request, Request.objects.visible_to(request.user).in_full(), state="open")
    found = chosen.found().select_related("case__resource", "case__seller", "case__auction", "case__assignee")
    ranked = (
        found.prefetch_related("case__extensions")
        .annotate(needs_a_look=Exists(Concern.objects.open().filter(request=OuterRef("pk"))))
        .order_by(F("stake").desc(nulls_last=True), "pk")
    )
    columns: Columns = {
        **CASE_COLUMNS,
        "request": "reference",
        "kind": "method",
        "status": "state",
        "stake": "stake",
        "requested": lambda each: _first(each.schedules.requested),
        "determined": lambda each: _first(each.schedules.determined),
        "pjm": lambda each: _first(each.schedules.pjm),
        "next_due": "next_due",
    }
    listing = Listing(request, ranked, _COLUMNS, search=searched("case__"), filters=chosen.form)
    return exported_list(request, "requests", columns, listing) or render(
        request, "requests/queue.html", listing.context
    )
