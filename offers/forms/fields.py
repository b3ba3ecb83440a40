"""The figures that several forms ask for."""

from decimal import Decimal
from typing import Any

from django import forms

from msoc_review.core.forms import FractionField, NumberField
from offers.models import Case
from offers.rules import DeliveryYear, Mopr, units
from offers.rules.building_blocks import INPUTS
from offers.rules.inputs import MAX_DAILY_PRICE, MAX_MW, MAX_YEARLY_REVENUE, MIN_FACTOR
from offers.services import parameters


class DeliveryYearField(forms.CharField):
    """Cleans to the first of the two years."""

    def prepare_value(self, value: Any) -> Any:
        return str(DeliveryYear(value)) if isinstance(value, int) else value

    def clean(self, value: Any) -> int | None:
        text = super().clean(self.prepare_value(value))
        try:
            return DeliveryYear.parse(text).start if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class YearField(forms.IntegerField):
    widget = forms.TextInput({"inputmode": "numeric", "class": "num"})

    def __init__(self, *, minimum: int = 2000, maximum: int = 2099, **kwargs: Any) -> None:
        super().__init__(min_value=minimum, max_value=maximum, **kwargs)


def mw_field(label: str, *, minimum: Decimal = Decimal("0.001"), **kwargs: Any) -> NumberField:
    return NumberField(label=label, unit=units.MW_ICAP, minimum=minimum, maximum=MAX_MW, places=3, **kwargs)


def season_field(label: str) -> NumberField:
    return mw_field(label, minimum=Decimal(0), required=False, help_text="If it differs from the annual one.")


def price_field(label: str, **kwargs: Any) -> NumberField:
    return NumberField(label=label, unit=units.PER_DAY_UCAP, maximum=MAX_DAILY_PRICE, **kwargs)


def revenue_field(label: str, **kwargs: Any) -> NumberField:
    limit = MAX_YEARLY_REVENUE
    return NumberField(label=label, unit=units.PER_YEAR_ICAP, minimum=-limit, maximum=limit, **kwargs)


def figure_fields(case: Case) -> dict[str, NumberField]:
    """Revenue and factor fields, as far as they can bear on this case."""

    def fraction(name: str, help_text: str, **limits: Any) -> FractionField:
        return FractionField(label=INPUTS[name][0], required=False, help_text=help_text, **limits)

    fields = {
        "net_eas": revenue_field(INPUTS["net_eas"][0], required=False, help_text="May be negative."),
        "ucap_factor": fraction(
            "ucap_factor", "UCAP MW per ICAP MW, such as 0.74 or 74%.", minimum=MIN_FACTOR
        ),
    }
    if parameters.rule(case.auction.delivery_year, "ucap_basis") == "eford":
        fields["eford"] = fraction("eford", "Used when there is no UCAP factor.", maximum=1 - MIN_FACTOR)
    if case.mopr is Mopr.NEW_ENTRY or not case.cleared_before:
        for_floor = "For the default new-entry floor."
        fields["zonal_eas"] = revenue_field(INPUTS["zonal_eas"][0], required=False, help_text=for_floor)
        fields["class_rating"] = fraction("class_rating", for_floor, minimum=MIN_FACTOR)
    return fields
