"""Simulating every resource of an auction, and the table of results."""

from decimal import Decimal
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
from msoc_review.core.pages import counted, paginate, posted
from offers.models import Auction, Request
from offers.models.workflow import RequestState
from offers.risk import jobs
from offers.risk.forms import RiskForm, lacking_from
from offers.rules import Technology
from offers.rules.records import from_record
from offers.rules.requests.results import StoredValuation
from simulations import presentation
from simulations.models import History

# Each column's key in the address and the export, its heading, and whether it holds figures.
COLUMNS = (
    ("resource", "Resource", False),
    ("seller", "Seller", False),
    ("technology", "Technology", False),
    ("zone", "Zone", False),
    ("ucap_factor", "UCAP factor", True),
    ("mean", "Mean", True),
    ("extreme", "Extreme", True),
    ("cpqr", "CPQR", True),
    ("standard_error", "Standard error", True),
    ("claimed", "Claimed", True),
    ("excess", "Claimed less simulated", True),
)
_SHARED = (
    "Method",
    "Extreme value",
    "Risk cost",
    "Tax rate",
    "Seed",
)  # The inputs that a batch has in common.


def _rounded(value: float | None) -> Decimal | None:
    return None if value is None else round(Decimal(value), 4)


def _rows(auction: Auction) -> list[dict[str, Any]]:
    cases = auction.cases.values("reference", "resource__name", "seller__name", "technology", "zone")
    by_reference = {case["reference"]: case for case in cases}
    filed = (
        Request.objects.filter(case__auction=auction, limit="cap")
        .exclude(revision=None)
        .exclude(state=RequestState.WITHDRAWN)
    )
    claims = {
        reference: from_record(StoredValuation, valuation).claimed_cpqr
        for reference, valuation in filed.values_list("case__reference", "revision__valuation")
    }
    rows = []
    for run in jobs.latest_batch(auction).defer("result"):
        case, claimed = by_reference[run.subject], claims.get(run.subject)
        rows.append(
            {
                "resource": case["resource__name"],
                "seller": case["seller__name"],
                "technology": Technology(case["technology"]).label,
                "zone": case["zone"],
                "ucap_factor": _rounded(run.recipe.get("ucap_factor")),
                "mean": _rounded(run.mean),
                "extreme": _rounded(run.extreme),
                "cpqr": run.cpqr,
                "standard_error": _rounded(run.cpqr_error),
                "claimed": claimed,
                "excess": None if claimed is None or run.cpqr is None else claimed - run.cpqr,
                "status": run.status,
                "reason": run.error,
                "notes": " ".join(run.recipe.get("notes", [])),
                "synthetic": run.is_synthetic,
                "run": run.reference,
            }
        )
    return rows


def _sorted(rows: list[dict[str, Any]], order: str) -> list[dict[str, Any]]:
    """Blanks come last in either direction."""
    key = order.removeprefix("-")
    known = sorted(
        (row for row in rows if row[key] is not None),
        key=lambda row: row[key].casefold() if isinstance(row[key], str) else row[key],
        reverse=order != key,
    )
    return known + [row for row in rows if row[key] is None]


def _progress(auction: Auction) -> dict[str, Any]:
    counts = dict(jobs.latest_batch(auction).order_by().values_list("status").annotate(Count("pk")))
    total, pending = sum(counts.values()), sum(counts.get(status, 0) for status in PENDING)
    return {
        "auction": auction,
        "counts": counts,
        "total": total,
        "pending": pending,
        "ended": total - pending,
    }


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
    form = RiskForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            count = jobs.queue_fleet(auction=auction, by=request.user, **form.settings())
            messages.success(request, f"Queued {counted(count, 'simulation')}.")
            return redirect("fleet", pk)
    order = request.GET.get("sort", "")
    order = order if order.removeprefix("-") in [key for key, *_ in COLUMNS] else "-cpqr"
    rows = _sorted(_rows(auction), order)
    header = [*(key for key, *_ in COLUMNS), "status", "reason", "notes", "synthetic", "run"]
    if export := exported(
        request, "cpqr-by-resource", header, ([row[key] for key in header] for row in rows)
    ):
        return export
    sample = jobs.latest_batch(auction).exclude(recipe={}).defer("result").first()
    context = {
        "form": form,
        "page": paginate(request, rows, 100),
        "columns": [
            (
                key,
                label,
                is_figure,
                key if order == f"-{key}" or (not is_figure and order != key) else f"-{key}",
            )
            for key, label, is_figure in COLUMNS
        ],
        "order": order,
        "lacking": lacking_from(History.objects.usable().filter(is_shared=True)),
        "sample": sample,
        "settings": [each for each in presentation.inputs(sample) if each[0] in _SHARED] if sample else [],
        "is_synthetic": any(row["synthetic"] for row in rows),
        **_progress(auction),
    }
    return render(request, "risk/fleet.html", context)


@require_POST
@for_roles(Role.REVIEWER)
def cancel(request: UserRequest, pk: int) -> HttpResponse:
    count = jobs.cancel_fleet(auction=get_object_or_404(Auction, pk=pk), by=request.user)
    messages.success(request, f"Cancelled {counted(count, 'simulation')}.")
    return redirect("fleet", pk)
