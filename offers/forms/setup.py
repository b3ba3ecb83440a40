"""The administrator's forms for auctions and resources."""

from itertools import pairwise
from typing import Any

from django import forms
from django.utils import timezone

from msoc_review.core.forms import DayField, PercentField
from msoc_review.core.templatetags.ui import day
from offers.forms.fields import DeliveryYearField, YearField, mw_field, season_field
from offers.models import Auction, Resource
from offers.rules import DEFAULT_TOLERANCE, Status
from offers.rules.calendar import DAYS_BEFORE_WINDOW, Deadline, default_dates
from offers.services import parameters

_SEQUENCES = (
    ("certification_due", "window_closes"),
    ("request_due", "determination_due", "response_due", "pjm_due", "window_opens", "window_closes"),
    ("determination_due", "floor_commitment_due", "window_opens"),
)


def _deadline_field(deadline: Deadline) -> DayField:
    help_text = f"If blank, {DAYS_BEFORE_WINDOW[deadline]} days before the window opens."
    return DayField(label=deadline.label, required=False, help_text=help_text)


class AuctionForm(forms.ModelForm[Auction]):
    start_year = DeliveryYearField(label="Delivery year", help_text="Such as 2026/2027.")
    window_opens = DayField(label="Offer window opens", help_text="Sellers may file offers before this day.")
    window_closes = DayField(label="Offer window closes", help_text="The last day to submit or withdraw.")
    tolerance = PercentField(
        places=4,
        initial=DEFAULT_TOLERANCE,
        help_text="How far below its competitive level an offer still passes.",
    )
    certification_due = _deadline_field(Deadline.CERTIFICATION)
    request_due = _deadline_field(Deadline.REQUEST)
    determination_due = _deadline_field(Deadline.DETERMINATION)
    response_due = _deadline_field(Deadline.RESPONSE)
    pjm_due = _deadline_field(Deadline.PJM)
    floor_commitment_due = _deadline_field(Deadline.FLOOR_COMMITMENT)
    last_revenue_year = YearField(
        label="Last of the three revenue years",
        required=False,
        help_text="If blank, the year before the BRA's.",
    )
    past_is_intended = forms.BooleanField(
        label="Some deadlines have passed already, as intended", required=False
    )

    class Meta:
        model = Auction
        fields = [
            "start_year",
            "kind",
            "window_opens",
            "window_closes",
            *DAYS_BEFORE_WINDOW,
            "tolerance",
            "last_revenue_year",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["start_year"].disabled = self.fields["kind"].disabled = True

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        for deadline, default in default_dates(data["window_opens"]).items():
            data[deadline.value] = data[deadline.value] or default
        dates = dict(data)
        for earlier, later in (pair for sequence in _SEQUENCES for pair in pairwise(sequence)):
            if dates[later] < dates[earlier] and later not in self.errors:
                before = f"“{self.fields[earlier].label}”, {day(dates[earlier])}"
                self.add_error(later, f"{day(dates[later])} is before {before}.")
        for deadline in (Deadline.CERTIFICATION, Deadline.REQUEST, Deadline.OFFER):
            due = dates[deadline.value]
            if (
                due < timezone.localdate()
                and due != self.initial.get(deadline.value)
                and not data["past_is_intended"]
            ):
                self.add_error(
                    deadline.value,
                    f"{day(due)} has passed, so sellers could not file. Enter a later day, "
                    "or tick the box below.",
                )


class ResourceForm(forms.ModelForm[Resource]):
    zone = forms.ChoiceField()
    icap_mw = mw_field("ICAP position", help_text="For a shared unit, this seller's share.")
    summer_mw = season_field("Summer position")
    winter_mw = season_field("Winter position")
    in_service_year = YearField(
        label="In service since", minimum=1880, required=False, help_text="A year. It sets the usual CRF."
    )

    class Meta:
        model = Resource
        fields = [
            "seller", "name", "code", "technology", "zone", "status", "icap_mw", "summer_mw", "winter_mw",
            "in_service_year", "cleared_before", "is_retired",
        ]  # fmt: skip
        labels = {
            "code": "PJM resource id",
            "cleared_before": "Has cleared an auction before",
            "is_retired": "Retired or sold: this seller can no longer offer it",
        }
        help_texts = {
            "code": "Optional. Printed on letters.",
            "cleared_before": "If not, a default MOPR floor is the one for new entry.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zones = [("", "---------"), *((zone, zone) for zone in sorted(parameters.current().zones))]
        self.fields["zone"].choices = zones  # type: ignore[attr-defined]
        if self.instance.pk:
            self.fields["seller"].disabled = True
            self.fields["seller"].help_text = "After a sale, retire this and add it for the buyer."

    def clean(self) -> None:
        data = self.cleaned_data
        if not self.instance.pk and data.get("status") == Status.PLANNED and data.get("cleared_before"):
            self.add_error("cleared_before", "A planned resource has not cleared before. Clear this box.")
