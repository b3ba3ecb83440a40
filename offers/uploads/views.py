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
from msoc_review.core.job_model import JobStatus
from msoc_review.core.lists import Column, Kind, Listing, figure
from msoc_review.core.ordering import natural_key
from msoc_review.core.pages import posted
from msoc_review.tables.problems import Problem, grouped
from msoc_review.tables.xlsx import template_bytes
from offers.models import Auction, Case, Upload, UploadKind
from offers.rules import Verdict
from offers.rules.calendar import Deadline
from offers.rules.must_offer import OUTCOMES
from offers.services import agenda
from offers.uploads import jobs
from offers.uploads.forms import OPTIONS, SheetForm
from offers.uploads.kinds import IMPORTERS
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, Importer

_LISTED = {
    "file": "filename",
    "kind": "kind",
    "uploaded": "created_at",
    "status": "status",
    "applied": "applied_at",
}


def _standing(upload: Upload) -> str:
    if upload.is_pending:
        return "working"
    return "refused" if upload.status == JobStatus.FAILED else "applied" if upload.applied_at else "preview"


_STANDINGS = [
    ("working", "Working"),
    ("refused", "Refused"),
    ("preview", "Preview only"),
    ("applied", "Applied"),
]
_UPLOADS = {
    "file": Column("Your uploads", "filename"),
    "kind": Column("Kind", "kind", choices=UploadKind.choices),
    "status": Column("Status", _standing, Kind.RANKED, _STANDINGS),
    "uploaded": Column("When", "created_at", Kind.TIME),
}
_PROBLEMS = {
    "row": figure("Row", "row"),
    "column": Column("Column", "column"),
    "message": Column("Problem", "message"),
}
_FAILING = [outcome for outcome in OUTCOMES if outcome != Verdict.PASS]


def _preview(request: UserRequest, upload: Upload) -> Listing:
    """Failures first, the most serious at the top; what would not change comes last."""
    ranks = {outcome: rank for rank, outcome in enumerate(_FAILING)}
    items = sorted(
        upload.preview, key=lambda item: (ranks.get(item["verdict"], len(ranks)), item["status"] == UNCHANGED)
    )
    statuses = [(each, each.capitalize()) for each in (NEW, CHANGED, UNCHANGED)]
    columns = {
        "row": figure("Row", lambda item: item["row"] or None),
        "resource": Column(IMPORTERS[upload.kind].subject, "resource"),
        "seller": Column("Seller", "seller"),
        "status": Column("Change", "status", Kind.RANKED, statuses),
        "detail": Column("Detail", "detail"),
    }
    if any(item["verdict"] for item in items):
        columns["verdict"] = Column("Verdict", "verdict", Kind.RANKED, list(OUTCOMES.items()))
    return Listing(request, items, columns, search=["resource", "seller", "detail"], size=100)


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
    rows = sorted(  # The sort is stable, so a resource's blocks and lines keep their order.
        importer.stored_rows(),
        key=lambda row: [natural_key(row.get(name, "")) for name in ("seller", "resource")],
    )
    return header, ([cell(row.get(name)) for name in header] for row in rows)


def index(request: UserRequest) -> HttpResponse:
    own = Upload.objects.visible_to(request.user).defer("preview", "errors", "warnings")
    kinds = [
        (UploadKind(kind), importer.purpose)
        for kind, importer in IMPORTERS.items()
        if request.user.role in importer.roles
    ]
    listing = Listing(request, own, _UPLOADS, search=["filename", "=reference"])
    context = {"kinds": kinds, **listing.context_below}
    return exported_list(request, "uploads", _LISTED, listing) or render(
        request, "uploads/index.html", context
    )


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
    auctions = _auctions()[:8] if IMPORTERS[kind].is_by_auction else [None]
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
    if IMPORTERS[chosen].is_by_auction:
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
    problems = grouped(Problem(*each) for each in upload.errors)
    if problems:
        listing = Listing(request, problems, _PROBLEMS, search=["column", "message"], size=100)
        header = ["row", "column", "message"]
        rows: Iterator[list[Any]] = ([row, column, message] for message, row, column in upload.errors)
    else:
        listing = _preview(request, upload)
        header = ["row", "seller", "resource", "status", "verdict", "detail"]
        rows = ([item[name] for name in header] for item in listing)
    verdicts = Counter(item["verdict"] for item in upload.preview)
    statuses = Counter(item["status"] for item in upload.preview)
    context = {
        "upload": upload,
        "can_upload": request.user.role in IMPORTERS[upload.kind].roles,
        **listing.context_below,
        "problems": len(problems),
        "failing": sum(verdicts[each] for each in _FAILING),
        "warnings": grouped(Problem(*each) for each in upload.warnings),
        "statuses": {name: statuses[name] for name in ("new", "changed", UNCHANGED)},
        "to_apply": statuses["new"] + statuses["changed"],
        "verdicts": [(each, verdicts[each]) for each in OUTCOMES if verdicts[each]],
    }
    return exported(request, f"upload-{reference}", header, rows) or render(
        request, "uploads/upload.html", context
    )
