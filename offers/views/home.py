"""Home pages: what is due, when, and what waits on me."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Q, Sum
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from msoc_review.accounts import notifications
from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.job_model import JobStatus
from msoc_review.core.ordering import ordered
from msoc_review.core.pages import paginate
from offers.models import Auction, Case, Concern, Letter, Offer, Request, Resource
from offers.models.workflow import WAITING_OFFER, OfferState, RequestState
from offers.rules import Verdict
from offers.services import agenda, withholding, worklist

_STILL_CURRENT = timedelta(days=90)  # Offers are loaded and decided after the close.


def home(request: UserRequest) -> HttpResponse:
    if request.user.is_seller:
        return render(request, "offers/home_seller.html", _seller_home(request.user))
    return render(request, "offers/home_monitor.html", _monitor_home(request))


def _seller_home(user: User) -> dict[str, Any]:
    cases = Case.objects.visible_to(user)
    auctions, sellers = Auction.objects.in_bulk(), user.sellers.in_bulk()
    outstanding = agenda.for_sellers(cases)
    counts = cases.values("auction", "seller").annotate(total=Count("pk"))
    withheld = [
        each for each in withholding.shortfalls(cases.exclude(pk__in=cases.open())) if each.withheld_mw
    ]
    portfolios = []
    for row in counts.order_by("-auction__window_closes", "seller__name"):
        auction, seller = auctions[row["auction"]], sellers[row["seller"]]
        tasks = [due for due in outstanding if (due.auction_id, due.seller_id) == (auction.pk, seller.pk)]
        is_open = auction.is_open or any(due.day >= timezone.localdate() for due in tasks)  # By an extension.
        short = [each for each in withheld if (each.case.auction, each.case.seller) == (auction, seller)]
        portfolios.append(
            {
                "auction": auction,
                "seller": seller,
                "total": row["total"],
                "tasks": tasks,
                "is_open": is_open,
                "withheld": short,
                "withheld_mw": sum(each.withheld_mw for each in short),
                "is_current": auction.window_closes >= timezone.localdate() - _STILL_CURRENT,
            }
        )
    requests = Request.objects.visible_to(user).filter(case__in=cases.open())
    failing = [Verdict.INVALID, Verdict.BELOW_FLOOR, Verdict.ABOVE_CAP]
    waiting = cases.open().filter(
        Q(offer__state=OfferState.DISPUTED)
        | Q(offer__draft__isnull=False)
        | Q(offer__state=OfferState.SUBMITTED, offer__verdict__in=failing)
        | Q(offer__state=OfferState.SUBMITTED, offer__is_short=True)
    )
    waiting = waiting.select_related("resource", "auction", "offer").prefetch_related("extensions")
    live = requests.exclude(state=RequestState.WITHDRAWN).select_related("case__resource", "case__auction")
    live = live.prefetch_related("case__extensions")
    letters = Letter.objects.visible_to(user).select_related("case__resource").defer("content")
    return {
        "open": [each for each in portfolios if each["is_open"]],
        "closed": [each for each in portfolios if not each["is_open"]],
        "withholding": [
            each for each in portfolios if each["withheld"] and (each["is_current"] or each["is_open"])
        ],
        "waiting": sorted(
            ordered(waiting, lambda case: case.resource.name), key=lambda case: case.offer.rank
        ),
        "letters": letters[:8],
        "requests": ordered(live, lambda each: each.case.resource.name),
    }


def _setup() -> dict[str, bool] | None:
    """Which of the administrator's first steps are done. None once they all are."""
    done = {
        "sellers": Seller.objects.exists(),
        "resources": Resource.objects.exists(),
        "auction": Auction.objects.exists(),
        "reviewer": User.objects.filter(role=Role.REVIEWER).exists(),
        "users": User.objects.filter(role=Role.SELLER).exists(),
    }
    return None if all(done.values()) else done | {"mail": notifications.is_delivered()}


def _monitor_home(request: UserRequest) -> dict[str, Any]:
    user = request.user
    waiting = Offer.objects.filter(state__in=WAITING_OFFER)
    totals = waiting.aggregate(
        count=Count("pk"),
        failing=Count("pk", filter=~Q(verdict=Verdict.PASS) | Q(is_short=True)),
        mine=Count("pk", filter=Q(case__assignee=user)),
        total_stake=Sum("stake"),
    )
    auctions = Auction.objects.in_bulk()
    top = waiting.filter(rank__lt=0).select_related("case__resource", "case__seller").order_by("rank")
    due = [*agenda.for_the_monitor(Case.objects.all()), *agenda.notices_due(Case.objects.all())]
    failed = Letter.objects.filter(status=JobStatus.FAILED).select_related("case__resource").defer("content")
    return {
        "totals": totals,
        "top": top[:8],
        "due": [(auctions[each.auction_id], each) for each in due],
        "referrals": Request.objects.filter(disagreed=True, referred_to_ferc=None)
        .exclude(state=RequestState.WITHDRAWN)
        .select_related("case__resource"),
        "auctions": Auction.objects.filter(window_closes__gte=timezone.localdate() - _STILL_CURRENT),
        "setup": _setup() if user.is_administrator else None,
        "concerns": Concern.objects.open().count(),
        "failed_letters": failed[:10],
        "unanswered": paginate(request, worklist.unanswered(), size=8),
    }
