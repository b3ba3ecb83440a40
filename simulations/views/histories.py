"""The histories that a user can see, and what was read from each."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import paginate, posted, refusals_as_messages
from simulations.forms import OptionsForm
from simulations.models import History
from simulations.services import histories, rechecks


def _history_or_404(request: UserRequest, reference: str) -> History:
    return get_object_or_404(History.objects.visible_to(request.user), reference=reference)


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
    return exported_list(request, "histories", columns, visible) or render(
        request, "simulations/histories.html", {"page": paginate(request, visible)}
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
