"""The administrator's list of resources, and its form."""

from django.contrib import messages
from django.db.models import Case, Value, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.exports import exported
from msoc_review.accounts.models import Role, Seller
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Column, Listing, figure
from msoc_review.core.pages import posted, refusals_as_messages
from msoc_review.core.templatetags.ui import day
from offers.forms.resources import ResourceForm, SaleForm
from offers.models import Resource, Sale
from offers.rules import Status
from offers.services import sales, setup, sheets
from offers.views import columns

_COLUMNS = {
    "technology": columns.technology(),
    "zone": Column("Zone", "zone"),
    "status": Column(
        "Status",
        Case(When(is_retired=True, then=Value("retired")), default="status"),
        choices=[*Status.choices(), ("retired", "Retired")],
    ),
    "icap_mw": figure("MW ICAP", "icap_mw"),
}


@for_roles(Role.ADMINISTRATOR)
def resource_list(request: UserRequest) -> HttpResponse:
    sellers = list(Seller.objects.values_list("reference", "name"))
    names = {
        "resource": Column("Resource", "name"),
        "seller": Column("Seller", "seller__reference", choices=sellers),
    }
    listing = Listing(
        request,
        Resource.objects.select_related("seller", "unit").prefetch_related("sales__buyer"),
        names | _COLUMNS,
        search=("name", "seller__name", "=code", "=zone", "unit__name", "plant"),
        order=["seller", "resource"],
    )
    rows = sheets.in_order(sheets.RESOURCE_COLUMNS, map(sheets.resource_row, listing))
    return exported(request, "resources", sheets.RESOURCE_COLUMNS, rows) or render(
        request, "offers/resources.html", listing.context
    )


@for_roles(Role.ADMINISTRATOR)
def resource_form(request: UserRequest, reference: str | None = None) -> HttpResponse:
    existing = get_object_or_404(Resource, reference=reference) if reference else None
    form = ResourceForm(posted(request), instance=existing)
    if form.is_valid():
        with refusals_on(form):
            resource = setup.save_resource(resource=form.instance, placing=form.placing(), by=request.user)
            messages.success(request, f"Saved {resource.name}.")
            return redirect("resources")
    stored = Resource.objects.filter(reference=reference).first()  # The form has written on the other.
    context = {
        "form": form,
        "resource": stored,
        "shares": stored and stored.unit.resources.filter(is_retired=False).select_related("seller"),
    }
    return render(request, "offers/resource_form.html", context)


@for_roles(Role.ADMINISTRATOR)
def sell(request: UserRequest, reference: str) -> HttpResponse:
    resource = get_object_or_404(Resource, reference=reference)
    sale = Sale(resource=resource, name=resource.name, mw=resource.icap_mw, effective_on=timezone.localdate())
    form = SaleForm(posted(request), instance=sale)
    if form.is_valid():
        with refusals_on(form):
            sales.record(sale=sale, by=request.user)
            when = "has taken effect" if sale.is_done else f"takes effect on {day(sale.effective_on)}"
            messages.success(request, f"The sale {when}.")
            return redirect("resource_edit", reference)
    return render(request, "offers/sale_form.html", {"form": form, "resource": resource})


@require_POST
@for_roles(Role.ADMINISTRATOR)
def cancel_sale(request: UserRequest, pk: int) -> HttpResponse:
    sale = get_object_or_404(Sale, pk=pk)
    with refusals_as_messages(request):
        sales.cancel(sale=sale, by=request.user)
        messages.success(request, "The sale is cancelled.")
    return redirect("resource_edit", sale.resource.reference)
