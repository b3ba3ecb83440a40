"""Extending a deadline, for a case or a whole auction, and asking for that."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import counted, posted
from offers.forms.extensions import AskForm, AuctionExtensionForm, ExtensionForm
from offers.models import Auction
from offers.services import extensions
from offers.views.effects import unread_effects
from offers.views.lookups import case_or_404


@for_roles(Role.REVIEWER)
def extend(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    form = ExtensionForm(posted(request), initial={"deadline": request.GET.get("deadline")})
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            cases = (
                list(case.auction.cases.filter(seller=case.seller)) if given["whole_portfolio"] else [case]
            )
            count = extensions.extend(
                cases=cases,
                deadline=given["deadline"],
                until=given["until"],
                reason=given["reason"],
                by=request.user,
            )
            messages.success(request, f"Extended for {counted(count, 'resource')}.")
            return redirect(case)
    return render(request, "offers/extend.html", {"case": case, "form": form})


@for_roles(*MONITOR)
def extend_auction(request: UserRequest, pk: int) -> HttpResponse:
    auction, form = get_object_or_404(Auction, pk=pk), AuctionExtensionForm(posted(request))
    if form.is_valid() and "edit" not in request.POST:
        with refusals_on(form):
            given = form.cleaned_data
            proposed = extensions.extended(auction, given["deadline"], given["until"])
            if preview := unread_effects(request, proposed):
                return preview
            extensions.extend_auction(auction=auction, by=request.user, **given)
            messages.success(request, "The deadline is extended for every seller, and they are being told.")
            return redirect(auction)
    return render(request, "offers/extend_auction.html", {"auction": auction, "form": form})


@for_roles(Role.SELLER)
def ask(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    form = AskForm(posted(request), initial={"deadline": request.GET.get("deadline")})
    if form.is_valid():
        with refusals_on(form):
            extensions.ask(case=case, by=request.user, **form.cleaned_data)
            messages.success(request, "The monitor has your request. Its answer will be on this page.")
            return redirect(case)
    return render(request, "offers/ask_extension.html", {"case": case, "form": form})
