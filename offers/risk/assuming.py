"""The pages on which a reviewer sets an auction's assumptions, and runs a case again on them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import FractionField, VersionField, refusals_on
from msoc_review.core.pages import counted, posted, refusals_as_messages
from msoc_review.core.templatetags.ui import money
from offers.forms.fields import price_field
from offers.models import Assumptions, Auction
from offers.risk import jobs
from offers.risk.forms import RiskForm, leave_out_field
from offers.services import assumptions
from offers.views.lookups import request_or_404


class BonusRatioForm(forms.Form):
    bonus_ratio = FractionField(
        places=4, help_text="The bonus rate over the charge rate. Bonuses are paid only out of charges."
    )
    version = VersionField()


class AssumptionsForm(BonusRatioForm, RiskForm):
    assumed_bra_price = price_field("Assumed BRA price", required=False)

    field_order = ["method", "performance", "bonus_ratio", "assumed_bra_price"]

    def __init__(self, data: Any, *, stored: Assumptions) -> None:
        super().__init__(data, initial=vars(stored))
        log, price = assumptions.shared_log(), stored.auction.assumed_bra_price
        if actions := {*stored.leave_out, *(log.report["actions"] if log else ())}:
            self.fields["leave_out"] = leave_out_field(actions)
        self.fields["assumed_bra_price"].help_text = "It sets the stop-loss until the BRA clears." + (
            "" if price is None else f" If blank, the auction's own {money(price)}."
        )


@for_roles(Role.REVIEWER)
def edit(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    form = AssumptionsForm(posted(request), stored=assumptions.stored_for(auction))
    if form.is_valid():
        with refusals_on(form):
            count = jobs.assume(auction=auction, by=request.user, **form.cleaned_data)
            again = (
                f" Queued {counted(count, 'automatic run')} again, for requests under review."
                if count
                else ""
            )
            messages.success(request, f"Saved the assumptions.{again}")
            return redirect("fleet", pk)
    return render(request, "risk/assumptions.html", {"form": form, "auction": auction})


@require_POST
@for_roles(Role.REVIEWER)
def balance(request: UserRequest, pk: int) -> HttpResponse:
    """The ratio comes from the page, so that what is adopted is what was read."""
    auction, form = get_object_or_404(Auction, pk=pk), BonusRatioForm(request.POST)
    if not form.is_valid():
        messages.error(request, "This page was out of date, so nothing was saved.")
        return redirect("fleet", pk)
    with refusals_as_messages(request):
        jobs.balance(auction=auction, by=request.user, **form.cleaned_data)
        ratio = form.cleaned_data["bonus_ratio"]
        messages.success(request, f"The bonus ratio is now {ratio}, and the simulations are queued again.")
    return redirect("fleet", pk)


@require_POST
@for_roles(Role.REVIEWER)
def rerun(request: UserRequest, reference: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    with refusals_as_messages(request):
        return redirect(jobs.run_again(request=filing, by=request.user))
    return redirect(filing)
