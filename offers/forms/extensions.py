"""Forms that give more time, or ask for it."""

from datetime import date

from django import forms
from django.utils import timezone

from msoc_review.core.forms import DayField, ProseField
from offers.rules.calendar import Deadline


def _deadline_field(*left_out: Deadline) -> forms.TypedChoiceField:
    choices = [(each.value, each.label) for each in Deadline if each not in left_out]
    return forms.TypedChoiceField(choices=choices, coerce=Deadline)


class AuctionExtensionForm(forms.Form):
    deadline = _deadline_field()
    until = DayField(label="Extended to", help_text="Through the end of that day, Eastern time.")
    reason = ProseField(rows=2, max_length=1000, help_text="Every seller that it is for sees this.")

    def clean_until(self) -> date:
        until: date = self.cleaned_data["until"]
        if until < timezone.localdate():
            raise forms.ValidationError("That day has passed already.")
        return until


class ExtensionForm(AuctionExtensionForm):
    whole_portfolio = forms.BooleanField(
        label="For all of this seller's resources in the auction", required=False
    )


class AskForm(forms.Form):
    deadline = _deadline_field(Deadline.PJM, Deadline.BUYER_SIDE)
    reason = ProseField(label="What you need, and why", rows=3, max_length=1000)
    whole_portfolio = forms.BooleanField(label="For all of your resources in this auction", required=False)
