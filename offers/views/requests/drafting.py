"""The seller's guided form. It saves the draft as it is typed."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import problems_of, refusals_on
from msoc_review.core.pages import posted
from offers.forms.autosave import Typing
from offers.forms.lines import LinesForm
from offers.forms.requests import LineDocumentForm, StartForm, SubmitForm
from offers.models import Request
from offers.rules.calendar import Deadline
from offers.rules.requests import lines
from offers.rules.requests.apir import crf, recovery_for_age
from offers.rules.requests.checklist import Need
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import Line
from offers.rules.requests.valuation import project_of
from offers.services import evidence, parameters
from offers.services.requests import drafting, moves, sharing, valuing
from offers.views import attaching
from offers.views.autosave import autosaved
from offers.views.lookups import case_or_404, request_or_404
from offers.views.requests.claim_rows import claim_rows


class Step(NamedTuple):
    title: str
    lines: Sequence[Line] = ()


def steps_of(filing: Request) -> dict[str, Step]:
    case, own = filing.case, filing.working_claim.own_lines()
    factor = [] if valuing.terms_of(case).resource.knows_factor else [lines.FACTOR]
    with_revenue, with_cpqr = (factor, []) if filing.kind.uses_costs else ([], factor)
    possible = {
        "exception": Step("Ground and MW", [lines.EXCEPTION]),
        "price": Step("Price", [lines.SALE, lines.PRICE]),
        "costs": Step("Costs", [*lines.COSTS, lines.ESCALATION]),
        "projects": Step("Projects", lines.PROJECTS),
        "revenue": Step("Revenue", [lines.REVENUE, lines.BILATERAL, *with_revenue]),
        "cpqr": Step("CPQR", [lines.CPQR, *with_cpqr]),
        "blocks": Step("Blocks", lines.BLOCKS if valuing.has_block_caps(case) else []),
    }
    steps = {
        name: Step(step.title, shown)
        for name, step in possible.items()
        if (shown := [line for line in step.lines if line in own])
    }
    return steps | {"documents": Step("Documents"), "submit": Step("Certify and submit")}


def _project_crfs(filing: Request, claim: Claim) -> dict[str, str]:
    found = dict.fromkeys((line.key for line in lines.PROJECTS), "")
    for line in claim.among(lines.PROJECTS):
        project = project_of(claim, line)
        factor = crf(parameters.current(), project.first_year, project.recovery_years).value
        found[line.key] = "not on file" if factor is None else f"{factor:.6f}"
        if not project.recovers_in(filing.case.auction.delivery_year):
            found[line.key] = "not recovering"
    return found


def _unfinished(filing: Request, apart_from: str = "") -> list[Need]:
    """The draft holds such a line as it last made sense, which is not what the seller means to file."""
    waiting, needs = {drafting.line_of(name) for name in filing.unfinished}, []
    for name, step in steps_of(filing).items():
        if name != apart_from and any(line.key in waiting for line in step.lines):
            faulty = {drafting.line_of(field) for field in _typing(filing, name, None).form.errors}
            needs += [
                Need(name, f"Finish or clear {line.short}, under {step.title}", False, True)
                for line in step.lines
                if line.key in faulty
            ]
    return needs


def _sidebar(filing: Request, claim: Claim, step: str) -> dict[str, Any]:
    return {
        "filing": filing,
        "case": filing.case,
        "valuation": valuing.valuation(filing.case, claim),
        "default": valuing.default_limit(filing.case, claim),
        "step": step,
        "needs": _unfinished(filing, apart_from=step) + valuing.needs(filing, claim),
        "crfs": _project_crfs(filing, claim),
    }


@for_roles(Role.SELLER)
def start(request: UserRequest, reference: str) -> HttpResponse:
    case = case_or_404(request, reference)
    is_closed = all(map(case.is_late_for, (Deadline.REQUEST, Deadline.DEACTIVATION_NOTICE)))
    form = StartForm(posted(request), case=case)
    if form.is_valid():
        with refusals_on(form):
            method, origin = form.chosen()
            if origin == "adopt":
                filing = sharing.adopt(case=case, method=method, by=request.user)
            else:
                filing = drafting.start(
                    case=case, method=method, copy=bool(origin), sister=form.sister(), by=request.user
                )
            if sister := form.sister():
                messages.info(
                    request,
                    f"Copied the costs and projects of {sister.case.resource}, dollar for dollar. "
                    "Change what differs. Revenue, CPQR and documents are this unit's own.",
                )
            if origin == "copy":
                messages.info(
                    request,
                    "Copied, without documents, a plant's costs, or another year's revenues and CPQR.",
                )
            return redirect("request_edit", filing.reference)
    return render(request, "requests/start.html", {"case": case, "form": form, "is_closed": is_closed})


def _lines_form(filing: Request, step: str, data: Any, claim: Claim | None = None) -> LinesForm:
    shown = steps_of(filing).get(step, Step("")).lines
    if not shown:
        raise Http404
    return LinesForm(
        data,
        auction=filing.case.auction,
        claim=claim or filing.working_claim,
        shown=shown,
        version=filing.edit_version,
    )


def _typing(filing: Request, step: str, data: Any) -> Typing[LinesForm]:
    return Typing(partial(_lines_form, filing, step), filing.unfinished, data)


def _keep(request: UserRequest, filing: Request, step: str, typing: Typing[LinesForm]) -> None:
    """Whole lines go into the draft. One with a fault stays as it was, and its text is kept beside it."""
    values = {line.key: filing.draft.get(line.key, {}) for line in typing.form.shown} | typing.form.values
    saved = _lines_form(filing, step, None, filing.working_claim.with_lines(values))
    drafting.autosave(
        request=filing,
        values=values,
        unfinished=typing.left_over(saved),
        version=filing.edit_version,
        by=request.user,
    )


@for_roles(Role.SELLER)
def edit(request: UserRequest, reference: str, step: str = "") -> HttpResponse:
    filing = request_or_404(request, reference)
    steps = steps_of(filing)
    if not step:
        return redirect("request_step", reference, next(iter(steps)))
    if request.method != "POST" and (refusal := moves.refusals(filing, request.user)["edit"]):
        messages.error(request, refusal)
        return redirect(filing)
    handle = {"documents": _documents, "submit": _submit}.get(step, _lines)
    outcome = handle(request, filing, step)
    if isinstance(outcome, HttpResponse):
        return outcome
    case = filing.case
    age = (
        None
        if case.resource.in_service_year is None
        else case.auction.start_year - case.resource.in_service_year
    )
    context = {
        **outcome,
        "steps": steps,
        "deactivation_due": [case.due(Deadline.DEACTIVATION_NOTICE), case.due(Deadline.DEACTIVATION)],
        "taken_in": claim_rows(filing, filing.working_claim.only(lines.SET_ELSEWHERE), []),
        "documents": filing.documents.all(),
        "runs": evidence.runs_of(case).visible_to(request.user).defer("result")[:8],
        "cited": filing.working_claim.text(lines.CPQR, lines.RUN),
        "usual_recovery": None
        if age is None
        else recovery_for_age(parameters.current(), case.auction.delivery_year, age),
        "closed": moves.refusals(filing, request.user)[drafting.submission_move(filing)],
        **_sidebar(filing, filing.working_claim, step),
    }
    return render(request, f"requests/steps/{step}.html", context)


def _lines(request: UserRequest, filing: Request, step: str) -> dict[str, Any] | HttpResponse:
    typing = _typing(filing, step, posted(request))
    form, wanted, order = typing.form, request.POST.get("go", ""), list(steps_of(filing))
    errand = {
        "simulate": reverse("case_run_new", args=[filing.case.reference]),
        "explore": reverse("request_explore", args=[filing.reference]),
    }.get(wanted)
    with refusals_on(form):
        if request.method == "POST" and typing.is_valid():
            drafting.save_lines(
                request=filing, values=form.values, version=form.cleaned_data["version"], by=request.user
            )
            following = wanted if wanted in order else order[order.index(step) + 1]
            return redirect(errand) if errand else redirect("request_step", filing.reference, following)
        # The figure that the step lacks may be the very one that the errand is for.
        if errand and typing.is_merged and not typing.clashes:
            _keep(request, filing, step, typing)
            return redirect(errand)
    return {"form": form, "typing": typing}


def _documents(request: UserRequest, filing: Request, step: str) -> dict[str, Any] | HttpResponse:
    form = LineDocumentForm(
        *([request.POST, request.FILES] if request.method == "POST" else []), request=filing
    )
    is_done = attaching.attach_all(request, form, case=filing.case, filing=filing)
    if form.is_bound and attaching.is_in_background(request):
        return attaching.outcome(form)
    return redirect("request_step", filing.reference, step) if is_done else {"form": form}


def _submit(request: UserRequest, filing: Request, step: str) -> dict[str, Any] | HttpResponse:
    form = SubmitForm(posted(request), request=filing)
    for need in _unfinished(filing) if form.is_bound else []:
        form.add_error(None, f"{need.text}.")
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            filed = drafting.submit(
                request=filing,
                certification=form.certification(),
                note=given["note"],
                version=given["version"],
                by=request.user,
            )
            messages.success(request, f"{filed.revision} is submitted.")
            return redirect(filing)
    return {"form": form}


@require_POST
@for_roles(Role.SELLER)
def preview(request: UserRequest, reference: str, step: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    form = _lines_form(filing, step, request.POST)
    context = {
        "form": form,
        "problems": list(problems_of(form).values()),
        **_sidebar(filing, filing.working_claim.with_lines(form.values), step),
    }
    return render(request, "requests/parts/sidebar_live.html", context)


@require_POST
@for_roles(Role.SELLER)
def autosave(request: UserRequest, reference: str, step: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    typing = _typing(filing, step, request.POST)
    return autosaved(typing, partial(_keep, request, filing, step, typing))
