"""The review queue, ranked by dollars at stake."""

from typing import Any, Self

import django_filters as filters
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.models import Seller
from msoc_review.core.lists import Column, Kind, Listing, figure
from offers.forms.review import AssignForm, reviewers
from offers.models import Auction, BatchKind, Clearing, Concern, Offer, PriceImpact
from offers.models.offers import PASSING_RANK
from offers.models.workflow import ABSENT_OFFER, STANDING_OFFER, WAITING_OFFER, OfferState
from offers.rules import Technology, Verdict
from offers.rules.must_offer import OUTCOMES, WITHHOLDING
from offers.services import batches, market
from offers.views import columns

_STATES = {
    "waiting": ("Waiting", list(WAITING_OFFER)),
    "approved": ("Approved", [OfferState.APPROVED, OfferState.ABSENCE_APPROVED]),
    "disputed": ("Disputed", [OfferState.DISPUTED, OfferState.ABSENCE_DISPUTED]),
    "withdrawn": ("Withdrawn", [OfferState.WITHDRAWN]),
    "unsubmitted": ("Not submitted", [OfferState.NOT_STARTED, OfferState.DRAFT, *ABSENT_OFFER]),
    "submitted": ("All submitted", list(STANDING_OFFER)),
    "all": ("Everything", list(OfferState)),
}
CASE_COLUMNS = {
    "case": "case",
    "seller": "case.seller",
    "resource": "case.resource",
    "auction": "case.auction",
    "technology": "case.technology",
    "zone": "case.zone",
    "reviewer": "case.assignee",
}
_EXPORTED: Columns = {
    **CASE_COLUMNS,
    "status": columns.seen_state,
    **{
        name: name
        for name in ("verdict", "stake", "cap_basis", "cap", "worst_price", "worst_limit", "offered_mw")
    },
    **{"unverified": "is_unverified", "level_unknown": "is_unchecked", "must_offer": "is_short"},
    "withheld_mw": "withheld_mw",
    "estimated_impact": lambda offer: (
        getattr(offer.case, "price_impact", None) and offer.case.price_impact.amount
    ),
}
_RELATED = ("case__resource", "case__seller", "case__auction", "case__assignee", "case__price_impact")
_AT_ZERO = Q(worst_price=0) & (
    Q(verdict=Verdict.BELOW_COMPETITIVE) | Q(verdict=Verdict.PASS, is_unchecked=True)
)
_ONLY_WITHHOLDS = Q(is_short=True, verdict__in=("", Verdict.PASS))
_OUTCOME = Case(When(_ONLY_WITHHOLDS, Value(WITHHOLDING)), default="verdict")
_COLUMNS = {
    **columns.names("case__"),
    "zone": Column("Zone", "case__zone"),
    "stake": figure("At stake", "stake"),
    "verdict": Column("Verdict", _OUTCOME, Kind.RANKED, list(OUTCOMES.items())),
    "worst_price": figure("Worst price", "worst_price"),
    "worst_limit": figure("Compared with", "worst_limit"),
    "offered_mw": figure("Annual", "offered_mw"),
    "status": columns.seen_state_column("Status", in_sql=True),
    "reviewer": Column("Reviewer", "case__assignee__name"),
}
_IMPACT = {"impact": figure("Impact", "case__price_impact__size")}
_FLAGS = [
    ("is_unverified", "Unverified figures"),
    ("is_unchecked", "Level unknown"),
    ("is_short", "Withholding"),
    ("at_zero", "Offered at $0"),
]


class CaseFilter(filters.FilterSet):
    """For lists of things that belong to a case."""

    auction = filters.ModelChoiceFilter(
        "case__auction", label="Auction", queryset=Auction.objects.all(), empty_label="All"
    )
    seller = filters.ModelChoiceFilter(
        "case__seller",
        label="Seller",
        queryset=Seller.objects.all(),
        to_field_name="reference",
        empty_label="All",
    )
    technology = filters.ChoiceFilter(
        "case__technology", label="Technology", choices=Technology.choices(), empty_label="All"
    )
    assignee = filters.ModelChoiceFilter(
        "case__assignee",
        label="Reviewer",
        queryset=reviewers(),
        empty_label="Anyone",
        null_label="Unassigned",
    )

    @classmethod
    def of(cls, request: UserRequest, items: QuerySet[Any], *, state: str) -> Self:
        data = request.GET.copy()
        data["state"] = data.get("state") or state
        return cls(data, items)

    def found(self) -> QuerySet[Any]:
        """Nothing, rather than everything, when a filter is not understood."""
        items: QuerySet[Any] = self.qs
        return items if self.is_valid() else items.none()


class QueueFilter(CaseFilter):
    state = filters.ChoiceFilter(
        label="Status",
        choices=[(key, label) for key, (label, _) in _STATES.items()],
        method="in_state",
        empty_label=None,
    )
    auction = filters.ModelChoiceFilter(label="Auction", queryset=Auction.objects.all(), empty_label="All")
    verdict = filters.ChoiceFilter(
        label="Verdict", choices=list(OUTCOMES.items()), method="with_outcome", empty_label="All"
    )
    flag = filters.ChoiceFilter(label="Flag", choices=_FLAGS, method="flagged", empty_label="Any or none")

    def in_state(self, offers: QuerySet[Offer], name: str, key: str) -> QuerySet[Offer]:
        return offers.filter(state__in=_STATES[key][1])

    def flagged(self, offers: QuerySet[Offer], name: str, flag: str) -> QuerySet[Offer]:
        return offers.filter(_AT_ZERO if flag == "at_zero" else Q(**{flag: True}))

    def with_outcome(self, offers: QuerySet[Offer], name: str, outcome: str) -> QuerySet[Offer]:
        if outcome == WITHHOLDING:
            return offers.filter(_ONLY_WITHHOLDS)
        return offers.filter(Q(is_short=False) if outcome == Verdict.PASS else Q(), verdict=outcome)


def filtered(request: UserRequest) -> tuple[Listing, QuerySet[Offer]]:
    """The list, and all that is in it by rank."""
    chosen = QueueFilter.of(request, Offer.objects.visible_to(request.user), state="waiting")
    first = (
        [F("case__price_impact__size").desc(nulls_last=True)] if request.GET.get("order") == "impact" else []
    )
    offers = chosen.found().order_by(*first, "rank")
    listing = Listing(
        request,
        offers,
        _COLUMNS | (_IMPACT if first else {}),
        search=columns.searched("case__"),
        load=Offer.objects.select_related(*_RELATED).defer("draft", "curve").in_bulk,
        filters=chosen.form,
    )
    return listing, listing.narrow(offers).order_by(*first, "rank", "pk")


def _routine(offers: QuerySet[Offer]) -> QuerySet[Offer]:
    return offers.filter(
        state=OfferState.SUBMITTED,
        rank=PASSING_RANK,
        is_unverified=False,
        is_unchecked=False,
        case__is_retired=False,
        is_short=False,
    ).exclude(case__in=Concern.objects.filter(batches.BEARS_ON_APPROVAL).values("case"))


def _at_zero(offers: QuerySet[Offer]) -> QuerySet[Offer]:
    return offers.filter(
        _AT_ZERO,
        state=OfferState.SUBMITTED,
        is_unverified=False,
        is_short=False,
        case__is_retired=False,
    )


def _failing(offers: QuerySet[Offer]) -> QuerySet[Offer]:
    faulty = offers.filter(~Q(verdict=Verdict.PASS) | Q(is_short=True)).exclude(verdict=Verdict.INCOMPLETE)
    return faulty.filter(state__in=WAITING_OFFER, is_unverified=False)


ELIGIBLE = {BatchKind.PASSING: _routine, BatchKind.AT_ZERO: _at_zero, BatchKind.FAILING: _failing}


def _caveats(auctions: set[Auction]) -> list[tuple[Clearing, str]]:
    latest = filter(None, map(market.latest, sorted(auctions, key=str)))
    return [(clearing, caveat) for clearing in latest if (caveat := market.caveat(clearing))]


@for_roles(*MONITOR)
def queue(request: UserRequest) -> HttpResponse:
    listing, offers = filtered(request)
    if export := exported_list(request, "offers", _EXPORTED, listing):
        return export
    keys = [offer.pk for offer in listing.page]
    context = {
        **listing.context,
        "not_from_pjm": set(
            Offer.objects.filter(pk__in=keys, state__in=STANDING_OFFER, revision__is_from_pjm=False)
            .filter(auction__window_opens__lte=timezone.localdate())
            .values_list("pk", flat=True)
        ),
        "has_impacts": (has_impacts := PriceImpact.objects.exists()),
        "by_impact": (by_impact := has_impacts and request.GET.get("order") == "impact"),
        "caveats": _caveats({offer.case.auction for offer in listing.page}) if by_impact else [],
        "routine": _routine(offers).count(),
        "needing_a_look": set(
            Concern.objects.open().filter(case__offer__in=keys).values_list("case", flat=True)
        ),
        "at_zero": request.GET.get("flag") == "at_zero" and _at_zero(offers).count(),
        # One reason fits one fault, so the list must be narrowed to it first.
        "failing": (request.GET.get("verdict") or request.GET.get("flag") == "is_short")
        and _failing(offers).count(),
        "assign_form": AssignForm(auto_id="bulk_%s", initial={"assignee": request.user.pk}),
    }
    return render(request, "offers/queue.html", context)
