"""The administrator's forms for resources and their sales."""

from typing import Any

from django import forms

from msoc_review.core.forms import DayField
from offers.forms.fields import YearField, mw_field, season_field
from offers.models import Resource, Sale, Unit
from offers.rules import Status
from offers.services import parameters
from offers.services.units import Placing

_DETAILS = ("unit_name", "unit_mw", "plant", "lda", "environmentally_limited")


class ResourceForm(forms.ModelForm[Resource]):
    zone = forms.ChoiceField(help_text="EXTERNAL for a unit outside PJM.")
    icap_mw = mw_field("ICAP", help_text="For a shared unit, this seller's share.")
    summer_mw = season_field("Summer position")
    winter_mw = season_field("Winter position")
    in_service_year = YearField(
        label="In service since", minimum=1880, required=False, help_text="A year. It sets the usual CRF."
    )
    unit_name = forms.CharField(
        label="Shared unit",
        required=False,
        max_length=220,
        widget=forms.TextInput({"list": "shared-units"}),
        help_text="Give each owner's share the same name here. Sellers do not see it.",
    )
    unit_mw = mw_field(
        "The whole unit", required=False, help_text="If this seller has only part. Costs are divided by it."
    )
    lda = forms.ChoiceField(label="LDA", required=False)

    class Meta:
        model = Resource
        fields = [
            "seller", "name", "code", "technology", "zone", "status", "icap_mw", "summer_mw", "winter_mw",
            "in_service_year", "cleared_before", "is_retired", "plant", "lda", "environmentally_limited",
        ]  # fmt: skip
        labels = {
            "code": "PJM resource id",
            "cleared_before": "Has cleared an auction before",
            "is_retired": "Retired: this seller can no longer offer it",
            "environmentally_limited": "Environmentally limited: its seasonal blocks count toward must-offer",
        }
        help_texts = {
            "code": "Optional. Printed on letters.",
            "cleared_before": "If not, its MOPR floor is the one for new entry.",
            "plant": "A seller enters the costs of one plant's units once.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        figures, resource = parameters.current(), self.instance
        self.fields["zone"].choices = [("", "---------"), *((each, each) for each in sorted(figures.zones))]  # type: ignore[attr-defined]
        self.fields["lda"].choices = [("", "Its zone's"), *((each, each) for each in figures.ldas)]  # type: ignore[attr-defined]
        if resource.pk:
            self.fields["seller"].disabled = True
            self.initial["unit_name"] = resource.unit.name
            if resource.unit.name or resource.unit.icap_mw != resource.icap_mw:
                self.initial["unit_mw"] = resource.unit.icap_mw

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in _DETAILS]

    def detail_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _DETAILS]

    def has_details(self) -> bool:
        return any(field.value() or field.errors for field in self.detail_fields())

    def shared_units(self) -> list[str]:
        return list(Unit.objects.exclude(name="").order_by("name").values_list("name", flat=True))

    def placing(self) -> Placing:
        given = self.cleaned_data
        return Placing(
            given["unit_name"], given["unit_mw"] or (None if given["unit_name"] else given["icap_mw"])
        )

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("status") == Status.PLANNED and data.get("cleared_before"):
            self.add_error("cleared_before", "A unit that has cleared before is existing, not planned.")


class SaleForm(forms.ModelForm[Sale]):
    mw = mw_field("MW sold", help_text="All of the share, or part of it.")
    effective_on = DayField(label="From", help_text="It takes effect in the auctions that are then open.")

    class Meta:
        model = Sale
        fields = ["buyer", "name", "mw", "effective_on"]
        labels = {"name": "The buyer's name for it"}
        help_texts = {"name": "If the buyer has a share of this unit already, the MW are added to that."}
