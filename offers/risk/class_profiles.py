"""The monitor's stand-in for the record of a unit whose technology has no class curve."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import UploadsField, refusals_on
from offers.forms.fields import mw_field
from offers.rules import Technology
from offers.rules.simulation_inputs import outage_class_of
from simulations.forms import OptionsForm
from simulations.models import History, HistoryKind
from simulations.services import histories

WITHOUT_CURVE = [
    each for each in Technology if not outage_class_of(each) and each is not Technology.DEMAND_RESPONSE
]


class ClassProfileForm(OptionsForm):
    name = forms.CharField(max_length=200)
    technologies = forms.MultipleChoiceField(
        label="Technologies that it stands for",
        choices=[(each.value, each.label) for each in WITHOUT_CURVE],
        widget=forms.CheckboxSelectMultiple,
    )
    kind = forms.ChoiceField(
        label="What the files hold",
        choices=[
            (HistoryKind.OUTPUT.value, "Hourly output of a typical plant, or of the whole class"),
            (HistoryKind.PROFILE.value, "A profile with outage probabilities by temperature, as for storage"),
        ],
        widget=forms.RadioSelect,
    )
    uploads = UploadsField(label="Files")
    icap_mw = mw_field(
        "Capacity behind the hourly output",
        required=False,
        help_text="Each unit is taken to deliver the same share of its own capacity.",
    )
    is_synthetic = forms.BooleanField(label="This is invented data, not a record", required=False)

    field_order = ["name", "technologies", "kind", "uploads", "icap_mw"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, kind=HistoryKind.OUTPUT, **kwargs)

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        if given.get("kind") == HistoryKind.OUTPUT and "icap_mw" in given and not given["icap_mw"]:
            self.add_error("icap_mw", "Hourly output is measured against this capacity.")

    def history(self) -> History:
        given = self.cleaned_data
        options = {"technologies": given["technologies"], "icap_mw": str(given["icap_mw"] or "")}
        return History(
            kind=given["kind"],
            name=given["name"],
            is_shared=True,
            is_synthetic=given["is_synthetic"],
            options=self.options() | options,
        )


@for_roles(Role.REVIEWER, Role.ADMINISTRATOR)
def share(request: UserRequest) -> HttpResponse:
    data = [request.POST, request.FILES] if request.method == "POST" else []
    form = ClassProfileForm(*data, initial={"technologies": request.GET.getlist("technology")})
    if form.is_valid():
        with refusals_on(form):
            uploads = form.cleaned_data["uploads"]
            return redirect(histories.upload(history=form.history(), uploads=uploads, by=request.user))
    return render(request, "risk/class_profile.html", {"form": form})
