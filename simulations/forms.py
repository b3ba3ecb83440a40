"""The details that a history's files do not state themselves."""

from collections.abc import Sequence
from typing import Any

from django import forms

from msoc_review.core.forms import DayField
from simulations.models import HistoryKind

_ASKED_OF = {
    "tz": (HistoryKind.WEATHER, HistoryKind.OUTAGES, HistoryKind.OUTPUT),
    "unit": (HistoryKind.WEATHER,),
    "series": (HistoryKind.WEATHER, HistoryKind.OUTAGES, HistoryKind.OUTPUT),
    "first_day": (HistoryKind.EMERGENCIES, HistoryKind.OUTAGES),
    "last_day": (HistoryKind.EMERGENCIES, HistoryKind.OUTAGES),
}


class OptionsForm(forms.Form):
    tz = forms.CharField(
        label="Clock of the time stamps",
        required=False,
        max_length=60,
        help_text=(
            "UTC, America/New_York or an offset such as -05:00. Leave it blank if the files state their own."
        ),
    )
    unit = forms.ChoiceField(
        label="Unit of temperature",
        required=False,
        choices=[("", "As the files state"), ("F", "°F"), ("C", "°C")],
    )
    series = forms.CharField(
        label="Series to read",
        required=False,
        max_length=500,
        help_text="The unit, fuel, station or column, if a file holds several.",
    )
    first_day = DayField(label="First day that the record covers", required=False)
    last_day = DayField(
        label="Last day that the record covers",
        required=False,
        help_text="Quiet years count too, so give the whole period and not just that of the events.",
    )

    def __init__(self, *args: Any, kind: str, series: Sequence[str] = (), **kwargs: Any) -> None:
        """`series` are those that the files were found to hold."""
        super().__init__(*args, **kwargs)
        if series:
            self.fields["series"].widget = forms.Select(
                choices=[("", "Choose one"), *zip(series, series, strict=True)]
            )
        if kind == HistoryKind.EMERGENCIES:  # Else one month's log would be spread over all the weather.
            self.fields["first_day"].required = self.fields["last_day"].required = True
        for name, kinds in _ASKED_OF.items():
            if kind not in kinds:
                del self.fields[name]

    def clean(self) -> None:
        if self.has_error("first_day") or self.has_error("last_day"):
            return
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if bool(first) != bool(last):
            self.add_error("last_day" if first else "first_day", "Give both days, or neither.")
        elif first and last and last < first:
            self.add_error("last_day", "This is before the first day.")

    def options(self) -> dict[str, str]:
        return {name: str(self.cleaned_data[name] or "") for name in _ASKED_OF if name in self.fields}
