"""What the monitor does on one case."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted, refusals_as_messages
from msoc_review.core.templatetags.ui import number
from offers.forms.requests import NoAnswerForm
from offers.forms.review import AssignForm, DecisionForm, FiguresForm
from offers.models.workflow import OFFER_MOVES
from offers.rules import Verdict
from offers.services import decisions, monitor, screening, terms, worklist
from offers.services.cases import why_not
from offers.views.letter_flow import preview_or_issue
from offers.views.lookups import case_or_404


@for_roles(Role.REVIEWER)
def decide(request: UserRequest, reference: str) -> HttpResponse:
    case = screening.rescreen(case=case_or_404(request, reference))
    offer, user = case.offer, request.user
    if request.method != "POST" and (refusal := why_not(OFFER_MOVES["dispute"], offer.state, case, user)):
        messages.error(request, refusal)
        return redirect(case)
    suggested = "approve" if offer.outcome == Verdict.PASS else "dispute"
    form = DecisionForm(posted(request), initial={"version": offer.review_version, "move": suggested})

    def given() -> dict[str, Any]:
        return {"case": case, "ruling": form.ruling(), "version": form.cleaned_data["version"], "by": user}

    if done := preview_or_issue(
        request,
        case,
        form,
        compose=lambda: decisions.preview(**given()),
        issue=lambda: decisions.decide(**given()),
        then=case.get_absolute_url(),
        onward=(lambda: worklist.next_offer(case, user)) if offer.is_waiting else None,
    ):
        return done
    context = {
        "case": case,
        "form": form,
        "result": offer.screening.found if offer.screening else None,
        "obstacle": decisions.obstacle_to_approval(case),
    }
    return render(request, "offers/decide.html", context)


@for_roles(*MONITOR)
def figures(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    from_desk = request.GET.get("request")
    back = next((each for each in case.requests.all() if each.reference == from_desk), case)
    claims = {name: number(value) for name, value in terms.submitted_filing(case).claims.items()}
    form = FiguresForm(posted(request), case=case, claims=claims)
    if form.is_valid():
        with refusals_on(form):
            version = form.cleaned_data["version"]
            changed = monitor.set_figures(case=case, figures=form.figures(), version=version, by=request.user)
            messages.success(request, "The monitor's figures are saved." if changed else "Nothing changed.")
            return redirect(back)
    return render(request, "offers/figures.html", {"case": case, "form": form, "back": back})


@require_POST
@for_roles(Role.REVIEWER)
def assign(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    form = AssignForm(request.POST)
    if form.is_valid():
        monitor.assign(cases=[case], assignee=form.cleaned_data["assignee"], by=request.user)
        messages.success(request, f"Assigned to {form.cleaned_data['assignee'] or 'nobody'}.")
    else:
        messages.error(request, "Choose a reviewer from the list.")
    return redirect(case)


@require_POST
@for_roles(Role.REVIEWER)
def needs_no_answer(request: UserRequest, reference: str) -> HttpResponse:
    case, form = case_or_404(request, reference), NoAnswerForm(request.POST)
    if form.is_valid():
        with refusals_as_messages(request):
            worklist.leave_unanswered(case=case, message=form.cleaned_data["message"], by=request.user)
    return redirect("home")
