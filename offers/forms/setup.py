"""The administrator's form for an auction."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from msoc_review.core.forms import DayField, PercentField
from msoc_review.core.templatetags.ui import day
from offers.forms.fields import DeliveryYearField, YearField, price_field
from offers.models import Auction
from offers.rules import DEFAULT_TOLERANCE
from offers.rules.calendar import DAYS_BEFORE_WINDOW, Deadline, default_dates


def _deadline_field(deadline: Deadline) -> DayField:
    help_text = f"If blank, {DAYS_BEFORE_WINDOW[deadline]} days before the window opens."
    return DayField(label=deadline.label, required=False, help_text=help_text)


def _occasional_field(deadline: Deadline, usual: str) -> DayField:
    return DayField(label=deadline.label, required=False, help_text=f"If blank, {usual}.")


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
    buyer_side_due = _occasional_field(Deadline.BUYER_SIDE, "135 days before the window opens")
    deactivation_notice_due = _occasional_field(
        Deadline.DEACTIVATION_NOTICE, "September 1; day 240 of an incremental auction"
    )
    deactivation_due = _occasional_field(
        Deadline.DEACTIVATION, "December 1; day 120 of an incremental auction"
    )
    inflation = PercentField(
        label="The monitor's inflation rate",
        minimum=Decimal("-0.5"),
        maximum=Decimal("0.5"),
        required=False,
        help_text="Optional. A request that uses another is flagged.",
    )
    assumed_bra_price = price_field(
        "Assumed BRA price", required=False, help_text="Optional. It sets the stop-loss until the BRA clears."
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
            "buyer_side_due",
            "deactivation_notice_due",
            "deactivation_due",
            "tolerance",
            "last_revenue_year",
            "inflation",
            "assumed_bra_price",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["start_year"].disabled = self.fields["kind"].disabled = True
            # So that no deadline moves with the window unless it is cleared.
            self.initial.update({deadline.value: self.instance.due(deadline) for deadline in Deadline})

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        for deadline, default in default_dates(data["window_opens"]).items():
            data[deadline.value] = data[deadline.value] or default
        dates = dict(data)
        named = {name: dates[name] for name in ("kind", "window_opens", *map(str, Deadline))}
        for earlier, later in Auction(**named).out_of_order():
            if later.field not in self.errors:
                self.add_error(
                    later.field, f"{day(later.day)} is before “{earlier.label}”, {day(earlier.day)}."
                )
        # Certifications are made with PJM, so their day may well have passed.
        for deadline in (Deadline.REQUEST, Deadline.OFFER):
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
