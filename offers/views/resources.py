"""The administrator's list of resources, and its form."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.exports import exported
from msoc_review.accounts.forms import SearchForm
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import paginate, posted
from offers.forms.setup import ResourceForm
from offers.models import Resource
from offers.services import setup, sheets


@for_roles(Role.ADMINISTRATOR)
def resource_list(request: UserRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    text = search.text
    matches = (
        Q(name__icontains=text)
        | Q(seller__name__icontains=text)
        | Q(code__iexact=text)
        | Q(zone__iexact=text)
    )
    resources = Resource.objects.filter(matches).select_related("seller").order_by("seller__name", "name")
    rows = sheets.in_order(sheets.RESOURCE_COLUMNS, map(sheets.resource_row, resources.iterator()))
    return exported(request, "resources", sheets.RESOURCE_COLUMNS, rows) or render(
        request, "offers/resources.html", {"search": search, "page": paginate(request, resources)}
    )


@for_roles(Role.ADMINISTRATOR)
def resource_form(request: UserRequest, reference: str | None = None) -> HttpResponse:
    existing = get_object_or_404(Resource, reference=reference) if reference else None
    form = ResourceForm(posted(request), instance=existing)
    if form.is_valid():
        with refusals_on(form):
            resource = setup.save_resource(resource=form.instance, by=request.user)
            messages.success(request, f"Saved {resource.name}.")
            return redirect("resources")
    return render(request, "offers/resource_form.html", {"form": form, "resource": existing})
