"""The what-if form, and the inputs that it asks for."""

from typing import Any

from django import forms

from msoc_review.core.errors import Misfit
from msoc_review.core.forms import FractionField, NumberField
from msoc_review.core.templatetags.ui import number
from offers.forms.fields import price_field
from offers.models import Clearing
from offers.rules.analyses import no_look
from offers.rules.analyses.blank import blank_sheet
from offers.rules.analyses.cap_designs import PROPOSALS_RATIO, Assumptions, Design
from offers.rules.clearing import what_if
from offers.rules.clearing.areas import Unclearable
from offers.rules.clearing.bids import Bid, Inputs
from offers.rules.clearing.stack import group_key
from offers.services import market, parameters


class WhatIfForm(forms.Form):
    target = forms.ChoiceField(label="An offer or a group", required=False)
    price = price_field(
        "Reprice all its blocks to", required=False, help_text="Its cap and floor still apply when mitigated."
    )
    remove = forms.BooleanField(label="Or remove it", required=False)
    drop_collar = forms.BooleanField(label="Drop the price cap and floor", required=False)
    design = forms.ChoiceField(
        label="Apply a cap design", choices=[("", "None"), *Design.choices()], required=False
    )
    balancing_ratio = FractionField(
        label="B, for a design", required=False, help_text="If blank, the year's, or else 0.85."
    )
    hours = NumberField(
        label="Expected hours, for no-look",
        minimum=0,
        maximum=8784,
        required=False,
        help_text="If blank, the RTO's running mean.",
    )

    def __init__(self, data: Any, *, clearing: Clearing) -> None:
        super().__init__(data)
        self.clearing, bids = clearing, [bid for bid in clearing.given.bids if bid.mw]
        self.assumed = ""
        try:
            what_if.without_collar(clearing.given)
        except Unclearable as obstacle:
            self.fields["drop_collar"].help_text = str(obstacle)
        groups = {f"group:{group_key(bid.group)}": bid.group for bid in bids}
        self.fields["target"].choices = [  # type: ignore[attr-defined]
            ("", "None"),
            ("Groups", sorted(groups.items())),
            ("Offers", [(bid.case, f"{bid.seller}: {bid.resource}") for bid in bids if bid.case]),
        ]

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        actions = (given["price"] is not None) + given["remove"]
        if given["target"] and actions != 1:
            self.add_error("price", "Either give a price, or tick the box that removes it.")
        elif actions and not given["target"]:
            self.add_error("target", "Choose the offer or the group to change.")
        elif not (actions or given["drop_collar"] or given["design"]):
            raise forms.ValidationError("Choose at least one change.")

    def _is_chosen(self, bid: Bid) -> bool:
        return self.cleaned_data["target"] in (bid.case, f"group:{group_key(bid.group)}")

    def _under_design(self, inputs: Inputs, design: Design) -> Inputs:
        if market.drift_of(self.clearing).offers:
            raise Misfit(
                "design",
                "A design is worked out on today's offers, which have changed. Clear the "
                "auction again first.",
            )
        auction, figures, given = self.clearing.auction, parameters.current(), self.cleaned_data
        ratios = (
            given["balancing_ratio"],
            figures.number(auction.delivery_year, "balancing_ratio"),
            PROPOSALS_RATIO,
        )
        ratio, hours = next(each for each in ratios if each is not None), given["hours"]
        if hours is None:
            hours = no_look.running_mean(
                blank_sheet(), no_look.hours_history(figures, "RTO"), auction.delivery_year
            ).value
        if hours is None:
            raise Misfit("hours", "Enter the hours: none are on file for an earlier year.")
        self.assumed = f"B is {number(ratio)}, and expected hours are {number(hours, 2)}."
        return market.under_design(inputs, market.standing_offers(auction), design, Assumptions(ratio, hours))

    def inputs(self) -> Inputs:
        """Raises `Misfit` for a change that this clearing does not allow."""
        inputs, given = self.clearing.given, self.cleaned_data
        if given["design"]:
            inputs = self._under_design(inputs, Design(given["design"]))
        if given["drop_collar"]:
            try:
                inputs = what_if.without_collar(inputs)
            except Unclearable as error:
                raise Misfit("drop_collar", str(error)) from None
        if given["remove"]:
            return what_if.removed(inputs, self._is_chosen)
        return what_if.repriced(inputs, self._is_chosen, float(given["price"])) if given["target"] else inputs
