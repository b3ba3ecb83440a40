"""Home pages: what is due, when, and what waits on me."""

from typing import Any

from django.db.models import Count, Q, Sum
from django.http import HttpResponse
from django.shortcuts import render

from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.job_model import JobStatus
from offers.models import Auction, Case, Letter, Offer, Resource
from offers.rules import CapBasis, Status, Technology, Verdict
from offers.rules.calendar import Deadline
from offers.workflow import STANDING_OFFER, OfferState

_CAPPED = Q(status=Status.EXISTING) & ~Q(technology=Technology.DEMAND_RESPONSE)


def home(request: UserRequest) -> HttpResponse:
    if request.user.is_seller:
        return render(request, "offers/home_seller.html", _seller_home(request.user))
    return render(request, "offers/home_monitor.html", _monitor_home(request.user))


def _seller_home(user: User) -> dict[str, Any]:
    cases = Case.objects.visible_to(user)
    auctions, sellers = Auction.objects.in_bulk(), user.sellers.in_bulk()
    counts = cases.values("auction", "seller").annotate(
        total=Count("pk"),
        uncertified=Count("pk", filter=Q(certified_at=None)),
        unelected=Count("pk", filter=_CAPPED & Q(election=CapBasis.NONE)),
        unoffered=Count("pk", filter=~Q(offer__state__in=STANDING_OFFER)),
    )
    portfolios = []
    for row in counts.order_by("-auction__window_closes", "seller__name"):
        auction = auctions[row["auction"]]
        outstanding = [
            (Deadline.CERTIFICATION, "Record MOPR certifications", row["uncertified"]),
            (Deadline.REQUEST, "Elect or request an offer cap", row["unelected"]),
            (Deadline.OFFER, "Submit offers", row["unoffered"]),
        ]
        tasks = [(label, auction.due(deadline), count) for deadline, label, count in outstanding]
        portfolios.append(
            {"auction": auction, "seller": sellers[row["seller"]], "total": row["total"], "tasks": tasks}
        )
    waiting = cases.filter(
        Q(offer__state=OfferState.DISPUTED)
        | Q(offer__draft__isnull=False)
        | Q(offer__state=OfferState.SUBMITTED, offer__verdict__in=[Verdict.INVALID, Verdict.BELOW_FLOOR]),
        auction__in=Auction.objects.open(),
    )
    letters = Letter.objects.visible_to(user).select_related("case__resource").defer("content")
    return {
        "open": [each for each in portfolios if each["auction"].is_open],
        "closed": [each for each in portfolios if not each["auction"].is_open],
        "waiting": waiting.select_related("resource", "auction", "offer").order_by("resource__name"),
        "letters": letters[:8],
    }


def _monitor_home(user: User) -> dict[str, Any]:
    waiting = Offer.objects.filter(state=OfferState.SUBMITTED)
    totals = waiting.aggregate(
        count=Count("pk"),
        failing=Count("pk", filter=~Q(verdict=Verdict.PASS)),
        mine=Count("pk", filter=Q(case__assignee=user)),
        total_stake=Sum("stake"),
    )
    setup = [
        ("Add the sellers", "seller_new", Seller.objects.exists()),
        ("Add their resources", "resource_new", Resource.objects.exists()),
        ("Create an auction", "auction_new", Auction.objects.exists()),
        ("Invite a reviewer", "user_new", User.objects.filter(role=Role.REVIEWER).exists()),
        ("Invite the sellers' users", "user_new", User.objects.filter(role=Role.SELLER).exists()),
    ]
    top = waiting.filter(stake__gt=0).select_related("case__resource", "case__seller").order_by("-stake")
    failed = Letter.objects.filter(status=JobStatus.FAILED).select_related("case__resource").defer("content")
    return {
        "totals": totals,
        "top": top[:8],
        "auctions": Auction.objects.open(),
        "setup": setup if user.is_administrator and not all(done for *_, done in setup) else None,
        "failed_letters": failed[:10],
    }
