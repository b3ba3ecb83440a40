"""The administrator's forms for parameters."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms

from msoc_review.core.forms import PercentField, ProseField, UploadField, VersionField
from offers.forms.fields import DeliveryYearField
from offers.rules import DeliveryYear, Figure, ParameterSet, Technology
from offers.rules.parameters import CATALOGUE, word_label
from offers.sheets.parameters import NO_DEFAULT, parse_value

_STANDINGS = {
    "confirmed": "Confirmed against the source",
    "unconfirmed": "Not confirmed",
    "provisional": "Provisional: whatever uses it will say so",
}


def subjects(parameter: str, parameters: ParameterSet) -> list[tuple[str, str]]:
    """What a parameter's figures can apply to, each with its label."""
    return {
        "lda": [(lda, lda) for lda in parameters.ldas],
        "area": [(area, area) for area in parameters.areas],
        "technology": Technology.choices(),
        "recovery_years": [(str(years), f"{years} years") for years in (30, 25, 20, 15, 10, 5, 4, 1)],
        None: [("", "Value")],
    }[CATALOGUE[parameter].varies_by]


def standing_of(figure: Figure) -> str:
    return "provisional" if figure.provisional else "confirmed" if figure.confirmed else "unconfirmed"


class ValuesForm(forms.Form):
    """One parameter in one year."""

    source = forms.CharField(
        max_length=500, help_text="The document and section. It is cited in every derivation."
    )
    standing = forms.ChoiceField(
        label="These figures are",
        choices=list(_STANDINGS.items()),
        initial="confirmed",
        widget=forms.RadioSelect,
    )
    for_all = forms.BooleanField(
        label="Give this source and standing to the figures I did not change, too", required=False
    )

    def __init__(self, data: Any, *, year: DeliveryYear, parameter: str, parameters: ParameterSet) -> None:
        super().__init__(data)
        self.year, self.parameter, definition = year, parameter, CATALOGUE[parameter]
        listed = [
            each for each in subjects(parameter, parameters) if not parameters.begins_after(year, each[0])
        ]
        self.existing = {key: parameters.get(year, parameter, key) for key, _ in listed}
        for key, label in listed:
            figure = self.existing[key]
            shown = "" if figure is None else NO_DEFAULT if figure.value is None else str(figure.value)
            common: dict[str, Any] = {
                "label": label,
                "required": False,
                "initial": shown,
                "show_hidden_initial": True,
            }
            words = [("", "Not on file"), *((word, word_label(word)) for word in definition.words)]
            self.fields[f"value_{key}"] = (
                forms.ChoiceField(choices=words, **common)
                if definition.words
                else forms.CharField(
                    max_length=600 if definition.is_text else 40,
                    widget=forms.TextInput({"class": "num"}),
                    **common,
                )
            )

    def value_fields(self) -> Iterator[forms.BoundField]:
        return (self[f"value_{key}"] for key in self.existing)

    def clean(self) -> None:
        given = self.cleaned_data
        self.figures: list[Figure] = []
        self.removing: list[Figure] = []
        for key, old in self.existing.items():
            text = given.get(f"value_{key}")
            # What was not touched stays as it is now, even if someone has changed it since the page opened.
            if f"value_{key}" not in self.changed_data:
                text = self.fields[f"value_{key}"].initial
            if not text:
                self.removing += [old] if old else []
                continue
            try:
                value = parse_value(self.parameter, text)
            except ValueError as error:
                self.add_error(f"value_{key}", str(error))
                continue
            if old is None or old.value != value or given.get("for_all") or len(self.existing) == 1:
                flags = (given.get("standing") == "confirmed", given.get("standing") == "provisional")
                self.figures.append(
                    Figure(self.year, self.parameter, key, value, given.get("source", ""), *flags)
                )


def _yearly_rate(label: str, help_text: str) -> PercentField:
    limit = Decimal("0.5")
    return PercentField(label=label, minimum=-limit, maximum=limit, required=False, help_text=help_text)


class NewYearForm(forms.Form):
    year = DeliveryYearField(label="Delivery year", help_text="Such as 2030/2031.")
    rate = _yearly_rate(
        "Escalate default gross ACRs by",
        "A yearly rate, such as 2.59%, makes a provisional set of whatever the year lacks. Leave it blank "
        "to enter figures yourself.",
    )
    cone_rate = _yearly_rate(
        "Escalate Net CONE and gross CONE by", "A yearly rate. If blank, the rate for default gross ACRs."
    )
    bonus_depreciation = PercentField(
        required=False,
        help_text=(
            "For each year up to this one that has none. It follows tax law, so it is never carried over. "
            "If blank, 0% is assumed, which gives the highest CRF and so the highest caps for projects."
        ),
    )

    def clean(self) -> None:
        given = self.cleaned_data
        is_begun = any(given.get(name) is not None for name in ("cone_rate", "bonus_depreciation"))
        if is_begun and given.get("rate") is None and "rate" not in self.errors:
            self.add_error("rate", "A provisional set needs this rate too. It may be 0%.")


class ImportForm(forms.Form):
    kind = forms.ChoiceField(
        label="The file is",
        choices=[
            ("workbook", "PJM's planning parameter workbook, as published"),
            ("figures", "A table of figures, as these pages export"),
        ],
        initial="workbook",
        widget=forms.RadioSelect,
    )
    file = UploadField()


class PublishForm(forms.Form):
    version = VersionField()
    reason = ProseField(rows=2, max_length=2000, help_text="Everyone can read this.")


class ConfirmForm(forms.Form):
    """For provisional figures that turn out to be right as they stand."""

    names = forms.MultipleChoiceField(label="These hold as they stand", widget=forms.CheckboxSelectMultiple)
    source = forms.CharField(max_length=500, help_text="The document that confirms them.")

    def __init__(self, data: Any, *, year: DeliveryYear, parameters: ParameterSet) -> None:
        super().__init__(data)
        self.provisional = [each for each in parameters if each.delivery_year == year and each.provisional]
        choices = {
            each.parameter: f"{definition.label}: {'the whole table' if definition.varies_by else each.value}"
            for each in self.provisional
            for definition in [CATALOGUE[each.parameter]]
        }
        self.fields["names"].choices = choices  # type: ignore[attr-defined]

    def figures(self) -> list[Figure]:
        given = self.cleaned_data
        return [
            replace(each, source=given["source"], confirmed=True, provisional=False)
            for each in self.provisional
            if each.parameter in given["names"]
        ]
