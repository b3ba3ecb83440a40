"""Notices of caps and floors: the monitor's preview and progress, and one seller's notice."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core.job_model import PENDING, JobStatus
from msoc_review.core.lists import Column, Kind, Listing
from msoc_review.core.pages import counted, refusals_as_messages
from offers.letters.content import Content
from offers.models import Auction, Letter
from offers.models.workflow import UNDER_REVIEW
from offers.rules import CapBasis
from offers.rules.records import from_record
from offers.services import letters, notices
from offers.views.columns import names

_LISTED: Columns = {
    "seller": "seller.name",
    "letter": "reference",
    "kind": "kind",
    "issued": "signed_at",
    "status": "status",
    "supersedes": "supersedes.reference",
}
_COLUMNS = {
    "seller": Column("Seller", "seller__name"),
    "letter": Column("Letter", str),
    "issued": Column("Issued", "signed_at", Kind.TIME),
    "status": Column("PDF", "status", Kind.RANKED, JobStatus.choices),
}


def _progress(auction: Auction) -> dict[str, object]:
    """Of the PDFs, from the earliest issue that is not finished."""
    issued = notices.issued(auction)
    pending = issued.filter(status__in=PENDING)
    first = pending.last()
    total = issued.filter(signed_at__gte=first.signed_at).count() if first else 0
    return {"auction": auction, "total": total, "made": max(total - pending.count(), 0)}


@for_roles(*MONITOR)
def index(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    progress = _progress(auction)
    if request.headers.get("HX-Request"):
        if progress["total"]:
            return render(request, "notices/progress.html", progress)
        return HttpResponse(headers={"HX-Refresh": "true"})
    issued = notices.issued(auction).select_related("seller", "superseded_by", "supersedes")
    issued = issued.defer("content", "superseded_by__content", "supersedes__content")
    listing = Listing(request, issued, _COLUMNS, search=["seller__name", "=reference"], size=200)
    context = {**progress, "standing": notices.standing(auction), **listing.context}
    return exported_list(request, "notices", _LISTED, listing) or render(
        request, "notices/index.html", context
    )


@for_roles(Role.REVIEWER)
def preview(request: UserRequest, pk: int) -> HttpResponse:
    auction = get_object_or_404(Auction, pk=pk)
    if request.method == "POST":
        with refusals_as_messages(request):
            count = notices.issue(
                auction=auction, previewed=request.POST.get("previewed", ""), by=request.user
            )
            messages.success(request, f"Issued {counted(count, 'notice')}.")
            return redirect("notices", pk)
        return redirect("notices_preview", pk)
    owed = notices.owed(auction)
    chosen = [each for each in owed if each.seller.reference == request.GET.get("seller")] or owed[:1]
    lines = [line for each in owed for line in each.lines]
    context = {
        "auction": auction,
        "owed": owed,
        "previewed": notices.fingerprint(owed),
        "shown": [letters.in_place_of(each.earlier, each.content(request.user)) for each in chosen],
        "lacking": sum(bool(line.lacks) for line in lines),
        "provisional": sum(line.is_provisional for line in lines),
        "unelected": sum(line.basis is CapBasis.NONE for line in lines),
        "undetermined": auction.cases.filter(requests__state__in=UNDER_REVIEW).distinct().count(),
    }
    return render(request, "notices/preview.html", context)


def notice(request: UserRequest, reference: str) -> HttpResponse:
    letter = get_object_or_404(Letter.objects.visible_to(request.user), reference=reference, case=None)
    context = {
        "notice": letter,
        "letter": from_record(Content, letter.content),
        "correction": Letter.objects.filter(supersedes=letter).first(),
        "page": Listing(
            request,
            letter.lines.select_related("case__resource"),
            names("case__"),
            search=["case__resource__name"],
            order=["resource"],
        ).page,
    }
    return render(request, "notices/notice.html", context)
