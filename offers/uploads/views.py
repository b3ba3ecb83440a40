"""Uploading a sheet, its template, and its preview."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts import audit
from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.exports import cell, exported, exported_list
from msoc_review.core.exports import csv_download, download
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import paginate, posted
from msoc_review.tables.problems import Problem, grouped
from msoc_review.tables.xlsx import template_bytes
from offers.models import Auction, Case, Upload, UploadKind
from offers.rules.calendar import Deadline
from offers.services import agenda
from offers.uploads import jobs
from offers.uploads.forms import OPTIONS, SheetForm
from offers.uploads.kinds import IMPORTERS
from offers.uploads.kinds.base import UNCHANGED, Importer

_LISTED = {
    "file": "filename",
    "kind": "kind",
    "uploaded": "created_at",
    "status": "status",
    "applied": "applied_at",
}


def _kind_or_404(request: UserRequest, kind: str) -> UploadKind:
    if kind not in IMPORTERS or request.user.role not in IMPORTERS[kind].roles:
        raise Http404
    return UploadKind(kind)


def _auctions() -> list[Auction]:
    """The open ones first."""
    return sorted(Auction.objects.all(), key=lambda auction: not auction.is_open)


def _closed(request: UserRequest, kind: UploadKind) -> list[tuple[Case, Deadline]]:
    """The seller's case with the most time left. If that one is too late, they all are."""
    deadline = {UploadKind.COSTS: Deadline.REQUEST, UploadKind.OFFERS: Deadline.OFFER}.get(kind)
    if deadline is None:
        return []
    cases = agenda.with_due_date(Case.objects.visible_to(request.user), deadline)
    return [(case, deadline) for case in cases.order_by(F("day").desc())[:1]]


def sheet_of(importer: Importer) -> tuple[list[str], Iterator[list[Any]]]:
    header = [column.name for column in importer.columns()]
    return header, ([cell(row.get(name)) for name in header] for row in importer.stored_rows())


def index(request: UserRequest) -> HttpResponse:
    own = Upload.objects.visible_to(request.user).defer("preview", "errors", "warnings")
    kinds = [
        (UploadKind(kind), importer.purpose)
        for kind, importer in IMPORTERS.items()
        if request.user.role in importer.roles
    ]
    context = {"kinds": kinds, "page": paginate(request, own)}
    return exported_list(request, "uploads", _LISTED, own) or render(request, "uploads/index.html", context)


def new(request: UserRequest, kind: str) -> HttpResponse:
    chosen = _kind_or_404(request, kind)
    form = SheetForm(
        posted(request),
        request.FILES or None,
        kind=chosen,
        initial={"auction": request.GET.get("auction") or next(iter(_auctions()), None)},
    )
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            options = {name: given[name] for name in OPTIONS.get(chosen, {})}
            return redirect(
                jobs.receive(
                    kind=kind,
                    file=given["file"],
                    auction=given.get("auction"),
                    options=options,
                    by=request.user,
                )
            )
    auctions = [None] if chosen == UploadKind.RESOURCES else _auctions()[:8]
    return render(
        request,
        "uploads/new.html",
        {
            "form": form,
            "kind": chosen,
            "notes": IMPORTERS[kind].notes,
            "auctions": auctions,
            "closed": _closed(request, chosen),
        },
    )


def template(request: UserRequest, kind: str, ending: str) -> HttpResponse:
    chosen, wanted = _kind_or_404(request, kind), request.GET.get("auction", "")
    auction = None
    if chosen != UploadKind.RESOURCES:
        auction = get_object_or_404(Auction, pk=int(wanted) if wanted.isdecimal() and len(wanted) < 10 else 0)
    importer = IMPORTERS[kind](request.user, auction)
    columns, (_, rows) = importer.template_columns(), sheet_of(importer)
    name = f"{kind}-{auction.start_year}-{auction.kind}" if auction else kind
    audit.record(
        request.user, "template.downloaded", f"Downloaded the template {name}.{ending}.", internal=True
    )
    if ending == "csv":
        return csv_download(name, [column.heading for column in columns], rows)
    return download(template_bytes(columns, rows, notes=importer.notes), f"{name}.xlsx")


def page(request: UserRequest, reference: str) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.readable_by(request.user), reference=reference)
    if request.method == "POST":
        jobs.confirm(
            upload=upload, fingerprint=request.POST.get("fingerprint", "").replace("\0", ""), by=request.user
        )
        return redirect(upload)
    if request.headers.get("HX-Request"):
        return (
            render(request, "uploads/progress.html", {"upload": upload})
            if upload.is_pending
            else HttpResponse(headers={"HX-Refresh": "true"})
        )
    listed: list[Any]
    if upload.errors:
        header, listed = ["row", "column", "message"], grouped(Problem(*each) for each in upload.errors)
        rows: Iterator[list[Any]] = ([row, column, message] for message, row, column in upload.errors)
    else:
        header, listed = (
            ["row", "seller", "resource", "status", "verdict", "detail"],
            sorted(upload.preview, key=lambda item: item["status"] == UNCHANGED),
        )
        rows = ([item[name] for name in header] for item in listed)
    statuses = Counter(item["status"] for item in upload.preview)
    context = {
        "upload": upload,
        "can_upload": request.user.role in IMPORTERS[upload.kind].roles,
        "page": paginate(request, listed, 100),
        "warnings": grouped(Problem(*each) for each in upload.warnings),
        "statuses": {name: statuses[name] for name in ("new", "changed", UNCHANGED)},
        "to_apply": statuses["new"] + statuses["changed"],
        "verdicts": Counter(item["verdict"] for item in upload.preview if item["verdict"]).most_common(),
    }
    return exported(request, f"upload-{reference}", header, rows) or render(
        request, "uploads/upload.html", context
    )
