"""Runs: the list, a run's progress and result, and its exports."""

import base64
from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.models import Role
from msoc_review.accounts.printout_views import printed
from msoc_review.accounts.printouts import Order
from msoc_review.core.charts import svg_response
from msoc_review.core.exports import csv_download, download
from msoc_review.core.job_model import JobStatus
from msoc_review.core.lists import Column, Kind, Listing, figure
from msoc_review.core.pages import refusals_as_messages
from msoc_review.core.pdf import pdf_of
from simulations import presentation
from simulations.charts import CHARTS
from simulations.models import Run
from simulations.services import runs

_COLUMNS = {
    "title": Column("Run", "title"),
    "seller": Column("Seller", "seller__name"),
    "method": Column(
        "Method and model", lambda run: f"{presentation.method_name(run)} {presentation.model_name(run)}"
    ),
    "status": Column("Status", "status", Kind.RANKED, JobStatus.choices),
    "mean": figure("Mean", "mean"),
    "cpqr": figure("CPQR", "cpqr"),
    "started": Column("Started", "created_at", Kind.TIME),
}


def any_run_or_404(request: UserRequest, reference: str, **conditions: object) -> Run:
    return get_object_or_404(Run.objects.visible_to(request.user), reference=reference, **conditions)


def run_or_404(request: UserRequest, reference: str, **conditions: object) -> Run:
    """Of one unit."""
    run = any_run_or_404(request, reference, **conditions)
    if run.is_portfolio:
        raise Http404
    return run


@for_roles(Role.SELLER, Role.REVIEWER)
def run_list(request: UserRequest) -> HttpResponse:
    visible = Run.objects.visible_to(request.user).filter(batch="")
    runs = visible.select_related("seller", "created_by").defer("result")
    listing = Listing(request, runs, _COLUMNS, search=["title", "seller__name", "=reference"])
    columns: Columns = {
        "run": "reference",
        "title": "title",
        "seller": "seller",
        "status": "status",
        "mean": "mean",
        "extreme": "extreme",
        "cpqr": "cpqr",
        "standard_error": "cpqr_error",
        "synthetic": "is_synthetic",
        "started": "created_at",
        "method": presentation.method_name,
        "model": presentation.model_name,
    }
    return exported_list(request, "simulations", columns, listing) or render(
        request, "simulations/runs.html", listing.context
    )


def run_page(request: UserRequest, reference: str) -> HttpResponse:
    run = run_or_404(request, reference)
    context = {"run": run, "inputs": presentation.inputs(run) if run.recipe else []}
    return render(
        request, "simulations/run.html", context | (presentation.context(run) if run.result else {})
    )


def progress(request: UserRequest, reference: str) -> HttpResponse:
    run = any_run_or_404(request, reference)
    if not run.is_pending:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "simulations/parts/progress.html", {"run": run})


def chart(request: UserRequest, reference: str, name: str) -> HttpResponse:
    if name not in CHARTS:
        raise Http404
    return svg_response(CHARTS[name](run_or_404(request, reference, status=JobStatus.DONE)))


@require_POST
def cancel(request: UserRequest, reference: str) -> HttpResponse:
    run = any_run_or_404(request, reference)
    with refusals_as_messages(request):
        runs.cancel(run=run, by=request.user)
    return redirect(run)


@require_POST
def repeat(request: UserRequest, reference: str) -> HttpResponse:
    run = any_run_or_404(request, reference)
    with refusals_as_messages(request):
        run = runs.repeat(run=run, by=request.user)
    return redirect(run)


def logged_send(request: UserRequest, run: Run, filename: str, content: bytes) -> HttpResponse:
    runs.log(run, request.user, "downloaded", "Downloaded {}.")
    return download(content, filename)


def as_pdf(pk: int) -> bytes:
    run = Run.objects.get(pk=pk)
    pictures = {key: base64.b64encode(draw(run)).decode() for key, draw in CHARTS.items()}
    context = {"run": run, "inputs": presentation.inputs(run), "pictures": pictures}
    return pdf_of("simulations/run_pdf.html", context | presentation.context(run))


def export(request: UserRequest, reference: str, what: str) -> HttpResponse:
    run = run_or_404(request, reference, status=JobStatus.DONE)
    name = f"cpqr-{run.reference}"
    if what == "pdf":
        send = partial(logged_send, request, run, f"{name}.pdf")
        return printed(request, Order(as_pdf, [run.pk], str(run)), send, back=run.get_absolute_url())
    if what == "profile":
        response = csv_download(f"{name}-profile", *presentation.profile_table(run))
    else:
        response = csv_download(
            name, ("section", "name", "detail", "value", "unit"), presentation.result_rows(run)
        )
    runs.log(run, request.user, "downloaded", "Downloaded {}.")
    return response
