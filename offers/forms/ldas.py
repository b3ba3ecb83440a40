"""The administrator's form for an LDA."""

from typing import Any

from django import forms

from msoc_review.tables.values import BadValue
from offers.forms.fields import DeliveryYearField
from offers.rules import ParameterSet
from offers.rules.ldas import RTO, AddedLda
from offers.sheets.spellings import parse_added_lda_name


class LdaForm(forms.Form):
    name = forms.CharField(max_length=30, help_text="As PJM's planning parameter workbook writes it.")
    first_year = DeliveryYearField(
        label="First delivery year",
        help_text="Such as 2029/2030. Earlier years cannot have a Net CONE for it.",
    )
    parent = forms.ChoiceField(label="Parent LDA", initial=RTO, help_text="The smallest one that holds it.")
    members = forms.MultipleChoiceField(
        label="Zones and LDAs inside it",
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "compact"}),
        help_text=(
            "An LDA brings everything inside it. For a part of one zone, make that zone the parent, tick "
            "nothing, and set the LDA on each resource in it."
        ),
    )
    source = forms.CharField(max_length=500, help_text="The document that defines it.")

    def __init__(self, data: Any, *, parameters: ParameterSet, correcting: str = "") -> None:
        super().__init__(data)
        self.parameters = parameters
        others = [(each, each) for each in parameters.ldas if each != correcting]
        self.fields["parent"].choices = others  # type: ignore[attr-defined]
        self.fields["members"].choices = [each for each in others if each[0] != RTO]  # type: ignore[attr-defined]
        if correcting:
            figure = parameters.added_ldas[correcting]
            self.initial = parameters.nesting.added[correcting]._asdict()
            self.initial |= {"first_year": figure.delivery_year.start, "source": figure.source}
            self.fields["name"].disabled = True
            self.fields["name"].help_text = "To rename it, remove it and add it again."

    def clean_name(self) -> str:
        try:
            return parse_added_lda_name(self.cleaned_data["name"], self.parameters)
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error

    def lda(self) -> AddedLda:
        given = self.cleaned_data
        return AddedLda(given["name"], given["parent"], tuple(sorted(set(given["members"]))))
