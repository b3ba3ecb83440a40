"""The forms of a balancing ratio study."""

from decimal import Decimal
from typing import Any

from django import forms

from msoc_review.core.forms import NumberField, UploadField, typed
from msoc_review.core.templatetags.ui import fixed
from msoc_review.tables.clocks import parse_clock
from msoc_review.tables.values import BadValue
from offers.analyses.balancing.studies import METHODS, PLACES
from offers.forms.fields import DeliveryYearField, YearField
from offers.models import BalancingStudy
from offers.rules.records import Record

_MAX_SYSTEM_MW = 1_000_000
_COMMITTED = ("committed_1", "committed_2", "committed_3")


def _committed_field(which: str) -> NumberField:
    return NumberField(label=f"Committed UCAP, {which} year", unit="MW", minimum=1, maximum=_MAX_SYSTEM_MW)


class StudyForm(forms.Form):
    """With `earlier`, the files are that study's unless new ones are chosen."""

    name = forms.CharField(max_length=200)
    load = UploadField(help_text="Hourly or five-minute RTO load: a column of times, and one of MW.")
    intervals = UploadField(
        label="Performance assessment intervals (PAIs)",
        required=False,
        help_text="If there were any. A row for each RTO-wide interval: start (Eastern) and balancing_ratio.",
    )
    tz = forms.CharField(
        label="Clock of the load file",
        max_length=60,
        required=False,
        help_text="Such as UTC, Eastern or -05:00, unless the file states it.",
    )
    column = forms.CharField(
        label="Load column", max_length=200, required=False, help_text="If the file has several."
    )
    hour_ending = forms.BooleanField(label="Each time marks the end of its hour or interval", required=False)
    first_year = DeliveryYearField(label="First of the three delivery years", help_text="Such as 2021/2022.")
    committed_1 = _committed_field("first")
    committed_2 = _committed_field("second")
    committed_3 = _committed_field("third")
    reserves_mw = NumberField(label="Reserves", unit="MW", maximum=_MAX_SYSTEM_MW, initial=Decimal(0))
    bra_year = YearField(
        label="Calendar year of the BRA",
        required=False,
        help_text="The existing method takes the three calendar years before it. "
        "If blank, the year after the last delivery year ends.",
    )

    def __init__(self, data: Any, files: Any, *, earlier: BalancingStudy | None = None) -> None:
        self.earlier, initial = earlier, {}
        if earlier:
            options = earlier.options
            committed = dict(zip(_COMMITTED, options["committed_mw"], strict=True))
            initial = {"name": earlier.name, **options, **committed}
        super().__init__(data, files, initial=initial)
        for role in ("load", "intervals"):
            if earlier and (file := getattr(earlier, role)):
                self.fields[role].required = False
                self.fields[role].help_text = f"If blank, {file} again."

    def clean_tz(self) -> str:
        text: str = self.cleaned_data["tz"]
        try:
            if text:
                parse_clock(text)
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error
        return text

    def uploads(self) -> dict[str, Any]:
        return {role: file for role in ("load", "intervals") if (file := self.cleaned_data[role])}

    def study(self) -> BalancingStudy:
        given = self.cleaned_data
        options = {name: given[name] for name in ("tz", "column", "hour_ending", "first_year", "bra_year")}
        options["committed_mw"] = [typed(given[name]) for name in _COMMITTED]
        options["reserves_mw"] = typed(given["reserves_mw"])
        study = BalancingStudy(name=given["name"], options=options)
        if self.earlier:
            study.load, study.intervals = self.earlier.load, self.earlier.intervals
            study.is_synthetic = self.earlier.is_synthetic and not given["load"]
        return study


class AdoptForm(forms.Form):
    year = DeliveryYearField(label="For the delivery year", help_text="Such as 2027/2028.")
    method = forms.ChoiceField(label="The result of", widget=forms.RadioSelect)

    def __init__(self, data: Any, *, result: Record) -> None:
        answers = {name: fixed(result[name], PLACES) for name in METHODS if result.get(name) is not None}
        super().__init__(data, initial={"method": next(iter(answers), None)})
        self.fields["method"].choices = [  # type: ignore[attr-defined]
            (name, f"{label.capitalize()}: {answers.get(name, 'no answer')}")
            for name, label in METHODS.items()
        ]
