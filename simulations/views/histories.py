"""The histories that a user can see, and what was read from each."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.core.forms import refusals_on
from msoc_review.core.job_model import JobStatus
from msoc_review.core.lists import Column, Kind, Listing
from msoc_review.core.pages import posted, refusals_as_messages
from simulations.forms import OptionsForm
from simulations.models import History, HistoryKind
from simulations.services import histories, rechecks


def _history_or_404(request: UserRequest, reference: str) -> History:
    return get_object_or_404(History.objects.visible_to(request.user), reference=reference)


def _standing(history: History) -> str:
    """As `history_status.html` shows it."""
    marks = {
        "retired": history.is_retired,
        "doubted": history.doubt,
        "ready": history.status == JobStatus.DONE,
        "pending": history.is_pending,
        "asked": history.report.get("asked"),
    }
    return next((mark for mark, applies in marks.items() if applies), "failed")


_STANDINGS = [
    ("failed", "Not read"),
    ("asked", "Needs an answer"),
    ("doubted", "Read it again"),
    ("pending", "Being read"),
    ("ready", "Ready"),
    ("retired", "Retired"),
]
_COLUMNS = {
    "name": Column("Name", "name"),
    "kind": Column("Kind", "kind", choices=HistoryKind.choices),
    "seller": Column("Whose", "seller__name"),
    "status": Column("Status", _standing, Kind.RANKED, _STANDINGS),
    "uploaded": Column("Uploaded", "created_at", Kind.TIME),
}


def history_list(request: UserRequest) -> HttpResponse:
    visible = (
        History.objects.visible_to(request.user)
        .select_related("seller")
        .order_by("is_retired", "-is_shared", "-pk")
    )
    columns: Columns = {
        "name": "name",
        "kind": "kind",
        "seller": "seller",
        "status": "status",
        "synthetic": "is_synthetic",
        "retired": "is_retired",
        "uploaded": "created_at",
        "sha256": "sha256",
        "to_read_again": "doubt",
    }
    listing = Listing(request, visible, _COLUMNS, search=["name", "seller__name"])
    return exported_list(request, "histories", columns, listing) or render(
        request, "simulations/histories.html", listing.context
    )


def history_page(request: UserRequest, reference: str) -> HttpResponse:
    history = _history_or_404(request, reference)
    rechecks.check_if_quick([history])
    series = history.report.get("choices", ())
    form = OptionsForm(posted(request), kind=history.kind, series=series, initial=history.options)
    if form.is_valid():
        with refusals_on(form):
            options = history.options | form.options()
            return redirect(histories.read_again(history=history, options=options, by=request.user))
    context = {
        "history": history,
        "form": form,
        "may_change": request.user.is_monitor or not history.is_shared,
        "successor": histories.successor_of(history) if history.doubt else None,
    }
    return render(request, "simulations/history.html", context)


@require_POST
def retire(request: UserRequest, reference: str) -> HttpResponse:
    history = _history_or_404(request, reference)
    with refusals_as_messages(request):
        histories.retire(history=history, by=request.user)
        messages.success(request, "It will not be offered for new runs. Earlier runs keep it.")
    return redirect(history)
