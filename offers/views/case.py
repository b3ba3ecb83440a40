"""The case page, and its stored screenings."""

from typing import Any

from django.forms import Form
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts import audit
from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.charts import svg_response
from msoc_review.core.forms import refusals_on
from offers.display.charts import blocks_chart
from offers.forms.fields import figure_fields
from offers.forms.offers import DocumentForm
from offers.forms.requests import MessageForm
from offers.forms.review import AssignForm
from offers.models import Case, Decision, Letter, Message, PriceImpact, Upload, live_request
from offers.models.workflow import ABSENCE_OUTCOMES, OFFER_MOVES, OfferState, RequestState
from offers.rules.calendar import Deadline
from offers.rules.filing import Filing
from offers.services import (
    buyer_side,
    concerns,
    conversation,
    governing,
    limits,
    market,
    parameters,
    screening,
    terms,
    withholding,
)
from offers.services.cases import why_not
from offers.services.requests import sharing, valuing
from offers.views.lookups import case_or_404, screening_or_404


def _overtaken_topics(case: Case) -> list[str]:
    """Those whose latest letter no longer tells how things stand."""
    topics = (
        []
        if case.offer.state in (OfferState.APPROVED, OfferState.DISPUTED, *ABSENCE_OUTCOMES.values())
        else ["offer"]
    )
    for each in case.requests.all():
        if each.state not in (RequestState.PJM_DECIDED, RequestState.COMMITTED, RequestState.LAPSED):
            topics.append(f"outcome:{each.reference}")
        if each.state == RequestState.WITHDRAWN:
            topics.append(f"determination:{each.reference}")
    return topics


def letters_of(request: UserRequest, case: Case) -> dict[str, Any]:
    visible = Letter.objects.visible_to(request.user).filter(case=case).defer("content")
    letters = list(visible)
    return {
        "case": case,
        "letters": letters,
        "superseded": {letter.supersedes_id for letter in letters},
        "overtaken": _overtaken_topics(case),
        "letters_pending": any(letter.is_pending for letter in letters),
    }


def case_page(request: UserRequest, reference: str) -> HttpResponse:
    return render_case(request, case_or_404(request, reference))


@require_POST
@for_roles(Role.SELLER, Role.REVIEWER)
def post_message(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    form = MessageForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            conversation.post(
                case=case, body=form.cleaned_data["body"], share="share" in request.POST, by=request.user
            )
            origin = next(
                (each for each in case.requests.all() if each.reference == request.POST.get("request")), case
            )
            return redirect(f"{origin.get_absolute_url()}#conversation")
    return render_case(request, case, message_form=form)


def render_case(request: UserRequest, case: Case, **refused_forms: Form) -> HttpResponse:
    user, offer = request.user, case.offer
    claims = terms.filing_seen_by(user, case).claims
    stored = offer.screening if offer.is_screened else None
    context = {
        "offer": offer,
        "screening": stored,
        "result": stored.found if stored else screening.screen(case, Filing(claims=claims)),
        "decision": Decision.objects.filter(screening__case=case).select_related("decided_by").last(),
        "refusals": {name: why_not(move, offer.state, case, user) for name, move in OFFER_MOVES.items()},
        "due": {deadline.name.lower(): case.due(deadline) for deadline in Deadline},
        "late": {deadline.name.lower(): case.is_late_for(deadline) for deadline in Deadline},
        "figures": [
            (field, getattr(case, name), claims.get(name), terms.is_settled(case, name))
            for name, field in figure_fields(case).items()
        ],
        "documents": case.documents.filter(request=None),
        "requests": [
            each
            for each in case.requests.all()
            if each.revision_id or (user.is_seller and each.state == "draft")
        ],
        "can_request": any(not live_request(case, method.slot) for method in valuing.methods_for(case)),
        "conversation": Message.objects.visible_to(user).filter(case=case).select_related("author"),
        "message_form": MessageForm(),
        "document_form": DocumentForm(),
        "assign_form": AssignForm(initial={"assignee": case.assignee_id}) if user.is_reviewer else None,
        "notice_line": (notice_line := concerns.last_notified(case)),
        "notice_has_moved": notice_line
        and notice_line.notified != limits.of_case(case, parameters.current()).notified,
        "loaded_from": Upload.objects.readable_by(user)
        .filter(cases=case)
        .select_related("created_by")
        .defer("preview", "warnings"),
        "impact": user.is_monitor and PriceImpact.objects.filter(case=case).first(),
        "clearing": (clearing := market.latest(case.auction) if user.is_monitor else None),
        "caveat": market.caveat(clearing),
        "screenings": case.screenings.all(),
        "concerns": case.concerns.filter(closed_at=None) if user.is_monitor else [],
        "buyer_side": buyer_side.review_of(case),
        "inherited": {
            slot: each for slot, each in governing.in_force(case).items() if slot in case.inherited
        },
        "shortfall": withholding.shortfall(case),
        "can_adopt": user.is_seller
        and any(
            method.uses_costs and not live_request(case, method.slot) and sharing.on_offer(case, method)
            for method in valuing.methods_for(case)
        ),
        "history": audit.events_for(user).filter(subject=case.reference),
        **letters_of(request, case),
        **refused_forms,
    }
    return render(request, "offers/case.html", context)


def letter_list(request: UserRequest, reference: str) -> HttpResponse:
    return render(request, "offers/parts/letters.html", letters_of(request, case_or_404(request, reference)))


def screening_page(request: UserRequest, reference: str, number: int) -> HttpResponse:
    stored = screening_or_404(request, reference, number)
    return render(
        request, "offers/screening.html", {"case": stored.case, "screening": stored, "result": stored.found}
    )


def screening_chart(request: UserRequest, reference: str, number: int) -> HttpResponse:
    result = screening_or_404(request, reference, number).found
    if not result.blocks:
        raise Http404
    return svg_response(blocks_chart(result))
