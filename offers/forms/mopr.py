"""Forms about who is subject to MOPR."""

from django import forms

from msoc_review.core.forms import DayField, ProseField, YesNoField
from offers.models import Authority
from offers.services.buyer_side import Order
from offers.services.certifications import Answers


class _Questions(forms.Form):
    state_support = YesNoField(
        label="Does the resource receive, or expect, conditioned state support?",
        help_text="Support from a state that depends on the resource clearing, or on the price it offers.",
    )
    buyer_side_power = YesNoField(
        label="Will the resource be used to exercise buyer-side market power?",
        help_text="Offering below cost to lower the price that the seller or an affiliate pays for load.",
    )


class CertificationForm(_Questions):
    affirmed = forms.BooleanField(label="I am authorized to certify this for the seller, and it is true.")


class RecordForm(_Questions):
    certified_on = DayField(
        label="Certified with PJM on", help_text="The true date. One after the deadline is late."
    )

    def answers(self) -> Answers:
        return Answers(self.cleaned_data["state_support"], self.cleaned_data["buyer_side_power"])


class RetractionForm(forms.Form):
    accept = YesNoField(label="Accept the change to no?")
    reasons = ProseField(rows=3, max_length=2000, help_text="The seller reads this.")


class BasisForm(forms.Form):
    basis = ProseField(
        label="The basis of the review", rows=6, help_text="Printed in the letter as you write it."
    )


class ReviewAnswerForm(forms.Form):
    answer = ProseField(label="Your answer", rows=8)


class OrderForm(forms.Form):
    authority = forms.TypedChoiceField(
        label="This records", choices=Authority.choices, coerce=Authority, widget=forms.RadioSelect
    )
    imposes = YesNoField(label="Does it put the resource under MOPR?")
    decided_on = DayField(label="Its date")
    reference = ProseField(label="Its reference or reasons", rows=3, help_text="Printed in the letter.")

    def order(self) -> Order:
        return Order(**self.cleaned_data)
