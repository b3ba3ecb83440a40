"""Making a run's result a request's CPQR."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role, User
from msoc_review.core.pages import refusals_as_messages
from offers.models import Request
from offers.risk import jobs
from offers.rules.requests.changes import Change, changed_claim
from offers.rules.requests.claims import Values
from offers.rules.requests.lines import CPQR
from offers.rules.requests.results import Schedule
from offers.services import evidence
from offers.services.requests import drafting, moves, reviewing, valuing
from offers.views.lookups import case_or_404, request_or_404
from simulations import presentation
from simulations.models import Run
from simulations.views.runs import run_or_404


def _page_of(filing: Request, user: User) -> str:
    return (
        reverse("request_step", args=[filing.reference, "cpqr"])
        if user.is_seller
        else filing.get_absolute_url()
    )


def _changes(filing: Request, run: Run, line: Values) -> dict[str, Change]:
    whose = "monitor's" if run.by_monitor else "seller's"
    change = Change(line, f"Replaced by the result of the {whose} simulation {run.reference}.")
    return valuing.changes_from(filing.changes) | {CPQR.key: change}


def _effect(filing: Request, line: Values, user: User) -> dict[str, Schedule]:
    if user.is_seller:
        claim = filing.working_claim
    else:
        claim = changed_claim(filing.filed_claim, valuing.changes_from(filing.changes))
    claims = {
        "As it stands": claim,
        "With no CPQR": claim.with_lines({CPQR.key: {"basis": "none"}}),
        "With this run": claim.with_lines({CPQR.key: line}),
    }
    return {label: valuing.valuation(filing.case, each).schedule for label, each in claims.items()}


@require_POST
@for_roles(Role.SELLER, Role.REVIEWER)
def adopt(request: UserRequest, reference: str, run: str) -> HttpResponse:
    filing, finished, user = request_or_404(request, reference), run_or_404(request, run), request.user
    with refusals_as_messages(request):
        line = jobs.as_cpqr(finished, filing)
        moves.check(filing, "edit" if user.is_seller else "change_lines", user)
        if finished.cpqr and finished.cpqr < 0 and "confirm" not in request.POST:
            context = {
                "filing": filing,
                "case": filing.case,
                "run": finished,
                "effect": _effect(filing, line, user),
                "output_warning": presentation.context(finished)["output_warning"],
                "back": _page_of(filing, user),
            }
            return render(request, "risk/adopt.html", context)
        if user.is_seller:
            if note := filing.working_claim.text(CPQR, "note"):
                line["note"] = note
            drafting.save_lines(request=filing, values={CPQR.key: line}, version=filing.edit_version, by=user)
            messages.success(
                request, "The run's result is now the draft's CPQR. The monitor sees the run once you submit."
            )
            return redirect(_page_of(filing, user))
        changes = _changes(filing, finished, line)
        reviewing.save_changes(request=filing, changes=changes, version=filing.review_version, by=user)
        messages.success(
            request, "The run's result is now a proposed change. Add your reasons before you determine."
        )
    return redirect(filing)


@for_roles(Role.SELLER, Role.REVIEWER)
def back_to_request(request: UserRequest, reference: str) -> HttpResponse:
    """A run knows its case but not its request."""
    case = case_or_404(request, reference)
    filing = next(iter(evidence.claimants(case.reference, request.user)), None)
    if filing is None:
        messages.info(request, "This case has no request that can claim CPQR yet.")
        return redirect(case)
    return redirect(f"{_page_of(filing, request.user)}#runs")
