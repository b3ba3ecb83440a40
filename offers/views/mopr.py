"""Who is under MOPR: certifications that staff record, changes, the buyer-side review, and findings."""

from copy import copy

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Listing
from msoc_review.core.pages import posted, refusals_as_messages
from offers.forms import mopr as forms
from offers.models import Auction
from offers.services import agenda, buyer_side, certifications
from offers.views import columns
from offers.views.effects import unread_effects
from offers.views.letter_flow import preview_or_issue
from offers.views.lookups import case_or_404


@for_roles(*MONITOR)
def record(request: UserRequest, reference: str) -> HttpResponse:
    case, form = case_or_404(request, reference), forms.RecordForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            certified_on = form.cleaned_data["certified_on"]
            certifications.record(
                case=case, answers=form.answers(), certified_on=certified_on, by=request.user
            )
            messages.success(request, "The certifications are recorded.")
            return redirect(case)
    return render(request, "mopr/record.html", {"case": case, "form": form})


@for_roles(*MONITOR)
def completeness(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    if request.method == "POST" and "edit" not in request.POST:
        proposed = copy(auction)
        proposed.certifications_complete = "complete" in request.POST
        if preview := unread_effects(request, proposed):
            return preview
        certifications.set_complete(
            auction=auction, is_complete=proposed.certifications_complete, by=request.user
        )
        messages.success(request, "That is recorded. The cases that it touches are being screened again.")
        return redirect(auction)
    missing = agenda.uncertified(auction.cases.all()).select_related("resource", "seller")
    shown = {**columns.names(), "technology": columns.technology()}
    listing = Listing(request, missing, shown, search=columns.CASE_SEARCH, order=["seller", "resource"])
    return render(
        request, "mopr/completeness.html", {"auction": auction, "total": missing.count(), **listing.context}
    )


@for_roles(Role.REVIEWER)
def retraction(request: UserRequest, reference: str) -> HttpResponse:
    case, form = case_or_404(request, reference), forms.RetractionForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            certifications.rule_on_retraction(case=case, **form.cleaned_data, by=request.user)
            messages.success(request, "That is recorded.")
            return redirect(case)
    questions = [certifications.QUESTIONS[name] for name in case.retracted_answers]
    return render(request, "mopr/retraction.html", {"case": case, "form": form, "questions": questions})


@for_roles(Role.REVIEWER)
def open_review(request: UserRequest, reference: str) -> HttpResponse:
    case, form, by = case_or_404(request, reference), forms.BasisForm(posted(request)), request.user
    if request.method != "POST":
        with refusals_as_messages(request):
            buyer_side.require_openable(case, by)
            return render(request, "mopr/open_review.html", {"case": case, "form": form})
        return redirect(case)
    return preview_or_issue(
        request,
        case,
        form,
        compose=lambda: [buyer_side.opening_letter(case=case, **form.cleaned_data, by=by)],
        issue=lambda: buyer_side.open_review(case=case, **form.cleaned_data, by=by),
        then=case.get_absolute_url(),
    ) or render(request, "mopr/open_review.html", {"case": case, "form": form})


@for_roles(Role.SELLER)
def answer(request: UserRequest, reference: str) -> HttpResponse:
    case, form = case_or_404(request, reference), forms.ReviewAnswerForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            buyer_side.answer(case=case, text=form.cleaned_data["answer"], by=request.user)
            messages.success(request, "Your answer is with the monitor.")
            return redirect(case)
    return render(
        request, "mopr/answer.html", {"case": case, "form": form, "review": buyer_side.review_of(case)}
    )


@for_roles(Role.REVIEWER)
def finding(request: UserRequest, reference: str) -> HttpResponse:
    case, form, by = case_or_404(request, reference), forms.OrderForm(posted(request)), request.user
    return preview_or_issue(
        request,
        case,
        form,
        compose=lambda: [buyer_side.order_letter(case=case, order=form.order(), by=by)],
        issue=lambda: buyer_side.record_order(case=case, order=form.order(), by=by),
        then=case.get_absolute_url(),
    ) or render(request, "mopr/finding.html", {"case": case, "form": form})
