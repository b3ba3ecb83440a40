"""The figures that several forms ask for."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString

from msoc_review.core.forms import FractionField, NumberField, PercentField, typed
from msoc_review.tables.values import BadValue, parse_number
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


# Follows a bare number that could be a percentage or a fraction, so that kept text stays in doubt.
_DOUBT = "?"


class PercentInput(forms.TextInput):
    """Shows a % sign, and posts a mark to say so. Without the mark, a bare number is a fraction."""

    def __init__(self, attrs: dict[str, Any], largest_fraction: Decimal | int) -> None:
        super().__init__(attrs)
        self.largest_fraction = largest_fraction

    @staticmethod
    def mark(name: str) -> str:
        return f"{name}-in"

    def _is_doubtful(self, bare: str) -> bool | None:
        """None if it is no bare number."""
        try:
            return None if "$" in bare else 0 < abs(parse_number(bare)) <= self.largest_fraction
        except BadValue:
            return None

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        text = data.get(name)
        if text and self.mark(name) in data and (is_doubtful := self._is_doubtful(text)) is not None:
            return f"{text}{_DOUBT}" if is_doubtful else f"{parse_number(text):f}%"
        return text

    def format_value(self, value: Any) -> str | None:
        text = str(super().format_value(value) or "")
        sign = {True: _DOUBT, False: "%", None: None}[self._is_doubtful(text[:-1])]
        return text[:-1] if text and text[-1] == sign else text or None

    def render(self, name: str, *args: Any, **kwargs: Any) -> SafeString:
        return format_html(
            '<span class="percent">{}<input type="hidden" name="{}" value="%"></span>',
            super().render(name, *args, **kwargs),
            self.mark(name),
        )


class MarkedPercentField(PercentField):
    """Takes `80` for 80%. It asks about `0.8`, which a spreadsheet gives for the same share."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget = PercentInput(self.widget.attrs, self.maximum)

    def to_python(self, value: Any) -> Decimal | None:
        text = str(value).strip()
        with suppress(BadValue):
            number, least, most = parse_number(text[:-1]), self.minimum * 100, self.maximum * 100
            if text.endswith(_DOUBT):
                either = f"{typed(number * 100)}% or {typed(number)}%"
                raise forms.ValidationError(f"Write {either}, whichever you mean.")
            if text.endswith("%") and not least <= number <= most:
                raise forms.ValidationError(f"Enter a value from {least:.0f}% to {most:.0f}%.")
        return super().to_python(value)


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
