"""The page on which a seller enters a plant's costs, once."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import counted, posted
from offers.forms.plants import PlantForm
from offers.services.requests import plants
from offers.views.lookups import case_or_404


@for_roles(Role.SELLER)
def plant_costs(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    if not (units := plants.units_of(case)):
        messages.error(request, "This resource is not recorded as part of a plant. The monitor records that.")
        return redirect(case)
    form = PlantForm(posted(request), costs=plants.costs_of(case), units=units)
    if request.headers.get("HX-Request"):
        return render(request, "requests/parts/sums_live.html", {"form": form})
    if form.is_valid():
        with refusals_on(form):
            allocated = plants.save(
                case=case,
                values=form.values,
                shares=form.shares(),
                version=form.cleaned_data["version"],
                by=request.user,
            )
            done = counted(sum(not each.why_not for each in allocated), "unit")
            messages.success(
                request, f"Saved into the draft requests of {done}. Each still has to be submitted."
            )
            for each in allocated:
                if each.why_not:
                    messages.warning(request, f"{each.case.resource} was passed over. {each.why_not}")
            return redirect("plant_costs", reference)
    return render(request, "requests/plant.html", {"case": case, "form": form})
