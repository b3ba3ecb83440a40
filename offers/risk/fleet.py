"""The page that simulates every resource of an auction."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.exports import exported
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.job_model import PENDING
from msoc_review.core.lists import Listing
from msoc_review.core.pages import counted, posted
from offers.models import Auction
from offers.risk import jobs
from offers.risk.fleet_table import COLUMNS, EXPORTED, not_simulated, rows_of, summary
from offers.risk.forms import SeedForm, lacking_from
from offers.risk.inputs import UsualInputs
from simulations import presentation
from simulations.models import History


def _progress(auction: Auction) -> dict[str, Any]:
    counts = dict(
        jobs.latest_batch(auction).exclude(recipe={}).order_by().values_list("status").annotate(Count("pk"))
    )
    total, pending = sum(counts.values()), sum(counts.get(status, 0) for status in PENDING)
    return {
        "auction": auction,
        "counts": counts,
        "total": total,
        "pending": pending,
        "ended": total - pending,
    }


def _listing(request: UserRequest, rows: list[dict[str, Any]]) -> Listing:
    return Listing(request, rows, COLUMNS, search=["resource", "seller", "=zone"], order=["-cpqr"], size=100)


@for_roles(Role.REVIEWER)
def fleet(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    if request.headers.get("HX-Request"):
        progress = _progress(auction)
        return (
            render(request, "risk/parts/fleet_progress.html", progress)
            if progress["pending"]
            else HttpResponse(headers={"HX-Refresh": "true"})
        )
    form = SeedForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            seed = form.cleaned_data["seed"]
            count = jobs.queue_fleet(
                auction=auction, by=request.user, seed=None if seed is None else int(seed)
            )
            messages.success(request, f"Queued {counted(count, 'simulation')}.")
            return redirect("fleet", pk)
    usual = UsualInputs()
    rows = rows_of(auction, usual)
    if export := exported(
        request,
        "cpqr-by-resource",
        EXPORTED,
        ([row[key] for key in EXPORTED] for row in _listing(request, rows)),
    ):
        return export
    simulated, assumed = [row for row in rows if row["run"]], usual.assumed(auction).stored
    context = {
        "form": form,
        **_listing(request, simulated).context_below,
        "resources": len(rows),
        "not_simulated": not_simulated(rows, bool(simulated)),
        "assumed": assumed,
        "method": presentation.METHOD_NAMES[assumed.method],
        "model": presentation.MODEL_NAMES[assumed.performance],
        "lacking": lacking_from(History.objects.usable().filter(is_shared=True)),
        "sample": jobs.latest_batch(auction).exclude(recipe={}).defer("result").first(),
        **summary(simulated),
        **_progress(auction),
    }
    return render(request, "risk/fleet.html", context)


@require_POST
@for_roles(Role.REVIEWER)
def cancel(request: UserRequest, pk: int) -> HttpResponse:
    count = jobs.cancel_fleet(auction=get_object_or_404(Auction, pk=pk), by=request.user)
    messages.success(request, f"Cancelled {counted(count, 'simulation')}.")
    return redirect("fleet", pk)
