"""What a reviewer does to many offers at once."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.ordering import ordered
from msoc_review.core.pages import counted
from offers.forms.review import AssignForm, SharedReasonForm
from offers.models import BatchKind, Case, DecisionBatch
from offers.services import batches, decisions, monitor
from offers.views import queue
from offers.views.lookups import cases_or_404

_MOST_LISTED = 100


def _back(request: UserRequest) -> HttpResponse:
    return redirect(f"{reverse('queue')}?{request.GET.urlencode()}".rstrip("?"))


def _words(request: UserRequest, name: str) -> list[str]:
    """One field can hold many, since a form may have only so many fields."""
    words = " ".join(request.POST.getlist(name)).split()
    if len(words) > batches.MOST_OFFERS:
        raise Http404
    return words


@require_POST
@for_roles(Role.REVIEWER)
def bulk(request: UserRequest) -> HttpResponse:
    action, _, scope = request.POST.get("action", "").partition("_")
    if action == "issue":
        return _issue(request)
    kind, references = (
        BatchKind(action if action in BatchKind.values else BatchKind.PASSING),
        _words(request, "case"),
    )
    if scope == "all":
        chosen = queue.ELIGIBLE[kind](queue.filtered(request)[1])[: batches.MOST_OFFERS]
        references = list(chosen.values_list("case__reference", flat=True))
    cases = cases_or_404(request, references)
    if not cases:
        messages.error(request, "Tick at least one offer first.")
    elif action != "assign":
        return _confirm(request, cases, kind)
    elif (form := AssignForm(request.POST)).is_valid():
        assignee = form.cleaned_data["assignee"]
        monitor.assign(cases=cases, assignee=assignee, by=request.user)
        messages.success(request, f"Assigned {counted(len(cases), 'case')} to {assignee or 'nobody'}.")
    else:
        messages.error(request, "Choose a reviewer from the list.")
    return _back(request)


def _confirm(request: UserRequest, cases: list[Case], kind: BatchKind) -> HttpResponse:
    """Where a reason is needed it comes first, and then a letter with it."""
    cases = sorted(cases, key=lambda case: case.offer.rank)
    obstacles = [(case, batches.obstacle(case, kind)) for case in cases]
    ready, form = [case for case, obstacle in obstacles if not obstacle], None
    if kind is not BatchKind.PASSING:
        form = SharedReasonForm(request.POST if "reasons" in request.POST else None)
    reasons = form.cleaned_data["reasons"] if form and form.is_valid() else ""
    letters = []
    if ready and (reasons or form is None):
        ruling, version = batches.ruling_of(kind, reasons), ready[0].offer.review_version
        letters = decisions.preview(case=ready[0], ruling=ruling, version=version, by=request.user)
    context = {
        "kind": kind,
        "ready": ready,
        "offered_mw": sum(case.offer.offered_mw or 0 for case in ready),
        "stake": sum(case.offer.stake or 0 for case in ready),
        "listed": ready[:_MOST_LISTED],
        "references": " ".join(case.reference for case in ready),
        "versions": " ".join(f"{case.reference}:{case.offer.review_version}" for case in ready),
        "skipped": [each for each in obstacles if each[1]],
        "letters": letters,
        "form": form,
        "reasons": reasons,
    }
    return render(request, "offers/bulk_approve.html", context)


def _issue(request: UserRequest) -> HttpResponse:
    pairs = [pair.partition(":") for pair in _words(request, "offer")]
    if not all(seen.isdecimal() and len(seen) < 10 for *_, seen in pairs):
        raise Http404
    versions = {reference: int(seen) for reference, _, seen in pairs}
    cases, form = cases_or_404(request, list(versions)), SharedReasonForm(request.POST)
    reasons = form.cleaned_data["reasons"] if form.is_valid() else ""
    kind = BatchKind.AT_ZERO if reasons else BatchKind.PASSING
    if request.POST.get("kind") == BatchKind.FAILING:
        kind = BatchKind.FAILING
    batch = batches.start(kind=kind, versions=versions, reasons=reasons, by=request.user)
    if batch.is_pending:
        return redirect(batch)
    verb = "Disputed" if kind is BatchKind.FAILING else "Approved"
    messages.success(request, f"{verb} {counted(batch.decided, 'offer')}.")
    if left_out := [case.resource.name for case in cases if case.reference in batch.skipped]:
        names = ", ".join(left_out[:10])
        messages.warning(
            request, f"Left out {len(left_out)} that changed in the meantime, including: {names}."
        )
    return _back(request)


@for_roles(*MONITOR)
def progress(request: UserRequest, reference: str) -> HttpResponse:
    batch = get_object_or_404(DecisionBatch, reference=reference)
    cases = Case.objects.filter(reference__in=list(batch.skipped)[:_MOST_LISTED]).select_related("resource")
    context = {
        "batch": batch,
        "skipped": [
            (case, batch.skipped[case.reference]) for case in ordered(cases, lambda case: case.resource.name)
        ],
    }
    return render(request, "offers/decision_batch.html", context)
