"""Entering, submitting and withdrawing an offer."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import problems_of, refusals_on
from msoc_review.core.pages import posted, refusals_as_messages
from offers.forms.autosave import Typing
from offers.forms.offers import SLOTS, OfferForm
from offers.models import Case
from offers.models.workflow import OFFER_MOVES
from offers.rules.calendar import Deadline
from offers.services import offers, screening
from offers.services.cases import why_not
from offers.views.autosave import autosaved
from offers.views.lookups import case_or_404


def _preview(case: Case, form: OfferForm) -> dict[str, Any]:
    problems = list(problems_of(form).values())
    result = screening.screen(case, form.filing())
    verdicts = dict(zip(form.blocks(), (block.verdict for block in result.blocks), strict=True))
    return {
        "case": case,
        "result": result,
        "problems": problems,
        "verdicts": {f"{segment}_{index}": verdicts.get(f"{segment}_{index}") for segment, index in SLOTS},
    }


def _typing(request: UserRequest, case: Case) -> Typing[OfferForm]:
    return Typing(partial(OfferForm, case=case), case.offer.unfinished, posted(request))


@for_roles(Role.SELLER)
def offer_form(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    typing = _typing(request, case)
    form, submits = typing.form, request.POST.get("action") == "submit"
    if submits and typing.theirs:
        form.add_error(
            None, "The offer was changed from another page, as now shown. Check it, and submit again."
        )
    if request.method == "POST" and typing.is_valid():
        with refusals_on(form):
            save = offers.submit if submits else offers.save_draft
            saved = save(
                case=case, filing=form.filing(), version=form.cleaned_data["version"], by=request.user
            )
            if not submits:
                messages.success(request, "The draft is saved. It has not been submitted.")
                return redirect("offer", reference)
            news = (
                "is submitted and screened"
                if saved.offer.revision != case.offer.revision
                else "stands: nothing has changed"
            )
            messages.success(request, f"{saved.offer.revision} {news}.")
            return redirect(case)
    context = {
        "form": form,
        "typing": typing,
        "closed": why_not(OFFER_MOVES["submit"], case.offer.state, case, request.user),
        "on_record": offers.obstacle_to_filing(case),
        "certification_is_late": case.is_late_for(Deadline.CERTIFICATION),
        "closes": case.due(Deadline.OFFER),
        **_preview(case, form),
    }
    return render(request, "offers/offer_form.html", context)


@require_POST
@for_roles(Role.SELLER)
def offer_preview(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    return render(request, "offers/parts/offer_live.html", _preview(case, OfferForm(request.POST, case=case)))


@require_POST
@for_roles(Role.SELLER)
def autosave(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    typing = _typing(request, case)

    def save() -> None:
        filing = typing.form.filing()
        unfinished = typing.left_over(OfferForm(None, case=case, saved=filing))
        offers.autosave(
            case=case, filing=filing, unfinished=unfinished, version=case.offer.edit_version, by=request.user
        )

    return autosaved(typing, save)


@require_POST
@for_roles(Role.SELLER)
def withdraw(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    with refusals_as_messages(request):
        offers.withdraw(case=case, by=request.user)
        messages.success(request, "The offer is withdrawn.")
    return redirect(case)
