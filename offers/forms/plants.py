"""A plant's costs, and how they are allocated to its units."""

from decimal import Decimal
from typing import Any

from django import forms

from offers.forms.fields import MarkedPercentField
from offers.forms.lines import LinesForm
from offers.models import Case, PlantCosts
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import Method
from offers.services.requests.plants import PLANT_LINES


class PlantForm(LinesForm):
    allocation = forms.ChoiceField(
        label="Allocate the costs",
        choices=[("icap", "By each unit's ICAP"), ("stated", "By the shares that I state below")],
        widget=forms.RadioSelect,
    )

    def __init__(self, data: Any, *, costs: PlantCosts, units: list[Case]) -> None:
        claim = Claim(Method.ACR, costs.lines)
        super().__init__(data, auction=costs.auction, claim=claim, shown=PLANT_LINES, version=costs.version)
        self.units, self.initial["allocation"] = units, "stated" if costs.shares else "icap"
        for case in units:
            share = costs.shares.get(case.reference)
            self.fields[f"share-{case.reference}"] = MarkedPercentField(
                label=f"Share of {case.resource.name}", required=False, initial=share and Decimal(share)
            )

    def unit_rows(self) -> list[tuple[Case, forms.BoundField]]:
        return [(case, self[f"share-{case.reference}"]) for case in self.units]

    def shares(self) -> dict[str, Decimal]:
        if self.cleaned_data["allocation"] != "stated":
            return {}
        return {
            case.reference: self.cleaned_data[field.name] or Decimal(0) for case, field in self.unit_rows()
        }
