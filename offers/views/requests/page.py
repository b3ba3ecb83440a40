"""Where a request stands, and its revisions."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from msoc_review.accounts import audit
from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.models import User
from offers.display.apir import apir_tables
from offers.forms.desk import DeskForm
from offers.forms.requests import MessageForm
from offers.models import Document, Message, Request, RequestRevision
from offers.models.workflow import FLOOR_STAGES, STAGES
from offers.rules.derivations import StoredDerivation
from offers.rules.requests import lines
from offers.rules.requests.apir_table import apir_table
from offers.rules.requests.changes import changed_claim, differences
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import Method
from offers.rules.requests.results import prices
from offers.services import evidence, governing, market
from offers.services.requests import drafting, moves, review_drafts, reviewing, sharing, valuing
from offers.views.case import letters_of
from offers.views.lookups import request_or_404
from offers.views.requests import desk_lines
from offers.views.requests.claim_rows import claim_rows


def _progress(filing: Request) -> list[tuple[str, str]]:
    """Each stage, and whether it is done, skipped, current or to come. Empty for a request off the road."""
    stages = FLOOR_STAGES if filing.limit == "floor" else STAGES
    at = next((index for index, (_, states) in enumerate(stages) if filing.state in states), None)
    if at is None:
        return []
    # PJM can decide before the monitor or the seller has acted, and a seller can commit without PJM.
    acted = {
        "Monitor reviews": filing.determination is not None,
        "Seller responds": filing.is_answered,
        "PJM decides": bool(filing.pjm_outcome),
    }
    marks = ["done" if acted.get(name, True) else "skipped" for name, _ in stages[:at]]
    marks += ["current"] + ["later"] * len(stages)
    return [(name, mark) for (name, _), mark in zip(stages, marks, strict=False)]


def _is_better(default: Decimal | None, filing: Request) -> bool:
    values = prices(filing.schedules.determined)
    if default is None or not values or filing.kind.slot not in ("cap", "floor"):
        return False
    return default > max(values) if filing.limit == "cap" else default < min(values)


def _apir(filing: Request, claim: Claim) -> dict[str, Any]:
    """With the projects as determined, once they are."""
    if decided := None if filing.is_denied else filing.determination:
        claim = changed_claim(claim, valuing.changes_from(decided.changes))
    table = apir_table(claim, valuing.terms_of(filing.case))
    return {
        "apir": table,
        "apir_tables": table and apir_tables(table),
        "apir_steps": table and StoredDerivation.of(table.equivalent),
        "apir_is_determined": bool(decided),
    }


def request_page(request: UserRequest, reference: str) -> HttpResponse:
    return render_request(request, request_or_404(request, reference))


def _form_of(filing: Request, user: User, refusals: Mapping[str, str], correcting: bool) -> DeskForm | None:
    """A determined request is opened for changes only on purpose, or to go on with a correction."""
    if refusals[reviewing.working_move(filing)]:
        return None
    typed, decided = review_drafts.typed_by(filing, user), filing.determination
    if decided and not (correcting or typed or filing.changes != decided.changes):
        return None
    return DeskForm.resumed(filing, typed)


def render_request(
    request: UserRequest,
    filing: Request,
    *,
    form: DeskForm | None = None,
    correcting: bool = False,
    refused: Sequence[str] = (),
) -> HttpResponse:
    """`form` is a review that could not be saved, and `refused` why a determination could not be made."""
    case, user = filing.case, request.user
    claim = filing.filed_claim if filing.revision else filing.working_claim
    attached = Document.objects.visible_to(user).filter(request=filing)
    documents = list(attached.values("reference", "filename", "description", "lines"))
    refusals = moves.refusals(filing, user)
    default = valuing.default_limit(case, claim)
    valuation = valuing.requested(filing)
    submitted = filing.revision.valued.schedule if filing.revision else None
    context = {
        "as_submitted": None if submitted == valuation.schedule else submitted,
        "is_settled": filing.state not in valuing.UNSETTLED,
        "refused": refused,
        "filing": filing,
        "can": {name: not refusal for name, refusal in refusals.items()},
        "late": refusals["approve"] if not refusals["change_lines"] else "",
        "can_submit": not refusals[drafting.submission_move(filing)],
        "progress": _progress(filing),
        "valuation": valuation,
        "default": default,
        "default_is_better": _is_better(default.value, filing),
        "governing": governing.governing(filing),
        "rows": claim_rows(filing, claim, documents),
        "other_documents": [each for each in documents if not set(each["lines"]) & claim.lines.keys()],
        "concerns": filing.concerns.filter(closed_at=None) if user.is_monitor else [],
        "cost": (cost := market.cost_of(filing) if user.is_monitor else None),
        "caveat": cost and market.caveat(cost.clearing),
        "can_share": user.is_seller and not sharing.obstacle_to_sharing(filing),
        **_apir(filing, claim),
        "runs": evidence.runs_of(case).visible_to(user).defer("result")[:8],
        "claimed_cpqr": valuation.claimed_cpqr,
        "cited": claim.text(lines.CPQR, lines.RUN),
        "revisions": filing.revisions.select_related("submitted_by"),
        "conversation": Message.objects.visible_to(user).filter(case=case).select_related("author"),
        "message_form": MessageForm(),
        "history": audit.events_for(user).filter(subject=case.reference, data__request=filing.reference),
        **letters_of(request, case),
    }
    if user.is_monitor:
        working = form or _form_of(filing, user, refusals, correcting)
        desk = desk_lines.desk(filing, documents, working, user, shows_errors=form is not None)
        context |= {"desk": desk, "form": desk["form"]}
    return render(request, "requests/request.html", context)


def _revision_or_404(filing: Request, number: int) -> RequestRevision:
    return get_object_or_404(filing.revisions, number=number)


def revision_page(request: UserRequest, reference: str, number: int) -> HttpResponse:
    filing = request_or_404(request, reference)
    revision = _revision_or_404(filing, number)
    claim = Claim(Method(filing.method), revision.lines)
    wanted = request.GET.get("against", "")
    others = list(filing.revisions.exclude(number=number))
    other = next((each for each in others if str(each.number) == (wanted or str(number - 1))), None)
    context: dict[str, Any] = {
        "filing": filing,
        "case": filing.case,
        "revision": revision,
        "valuation": revision.valued,
        "rows": claim_rows(filing, claim, revision.documents),
        "others": others,
        "other": other,
    }
    if other:
        before, years = Claim(claim.method, other.lines), filing.case.auction.revenue_years
        context["differences"] = list(differences(before, claim, years))
        context["documents_changed"] = [
            [each["filename"] for each in one.documents if each not in another.documents]
            for one, another in ((other, revision), (revision, other))
        ]
    return render(request, "requests/revision.html", context)
