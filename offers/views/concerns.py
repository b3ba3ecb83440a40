"""The list of what a reviewer should look at, though it waits for no decision."""

import django_filters as filters
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Column, Kind, Listing
from msoc_review.core.pages import posted
from offers.forms.review import ConcernForm
from offers.models import Concern, ConcernKind
from offers.services import concerns
from offers.views import columns
from offers.views.queue import CASE_COLUMNS, CaseFilter

_EXPORTED: Columns = {
    **CASE_COLUMNS,
    **{name: name for name in ("kind", "message", "raised_at", "closed_at")},
}
_COLUMNS = {
    **columns.names("case__"),
    "kind": Column("What to look at", "kind", choices=ConcernKind.choices),
    "raised": Column("Raised", "raised_at", Kind.TIME),
    "closed": Column("Closed", "closed_at", Kind.TIME),
}


class ConcernFilter(CaseFilter):
    state = filters.ChoiceFilter(
        label="Status", choices=[("open", "Open"), ("closed", "Closed")], method="in_state", empty_label=None
    )
    kind = filters.ChoiceFilter(label="Kind", choices=ConcernKind.choices, empty_label="All")

    def in_state(self, found: QuerySet[Concern], name: str, key: str) -> QuerySet[Concern]:
        return found.filter(closed_at__isnull=key == "open")


@for_roles(*MONITOR)
def concern_list(request: UserRequest) -> HttpResponse:
    chosen = ConcernFilter.of(request, Concern.objects.all(), state="open")
    found = chosen.found().select_related(
        "request", *(f"case__{each}" for each in ("resource", "seller", "auction", "assignee"))
    )
    search = [*columns.searched("case__"), "message"]
    listing = Listing(request, found, _COLUMNS, search=search, filters=chosen.form)
    return exported_list(request, "to-look-at", _EXPORTED, listing) or render(
        request, "offers/concerns.html", listing.context
    )


@for_roles(Role.REVIEWER)
def close(request: UserRequest, pk: int) -> HttpResponse:
    concern, form = get_object_or_404(Concern, pk=pk), ConcernForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            concerns.close(concern=concern, note=form.cleaned_data["note"], by=request.user)
            messages.success(request, "That is closed.")
            return redirect("concerns")
    return render(request, "offers/concern.html", {"case": concern.case, "concern": concern, "form": form})
