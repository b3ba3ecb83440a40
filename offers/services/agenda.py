"""What is outstanding against each deadline. The home pages and the reminder emails both read this."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Greatest
from django.utils import timezone

from offers.models import Case, Extension, Request
from offers.models.workflow import DETERMINED, STANDING_OFFER, UNDER_REVIEW, RequestState
from offers.rules import CapBasis, Status, Technology
from offers.rules.calendar import Deadline
from offers.rules.floors import FIRST_YEAR_OF_GENERATION_ONLY

EXEMPT_FROM_MOPR = Q(
    technology=Technology.DEMAND_RESPONSE, auction__start_year__gte=FIRST_YEAR_OF_GENERATION_ONLY.start
)


class Due(NamedTuple):
    label: str
    deadline: Deadline
    day: date
    auction_id: int
    seller_id: int | None
    cases: int


def _with_request(**conditions: object) -> Q:
    return Q(Exists(Request.objects.filter(case=OuterRef("pk"), **conditions)))


CAPPED = Q(status=Status.EXISTING) & ~Q(technology=Technology.DEMAND_RESPONSE)


def unelected() -> Q:
    has_request = _with_request(limit="cap", revision__isnull=False)
    return CAPPED & Q(election=CapBasis.NONE) & ~Q(inherited__has_key="cap") & ~has_request


def _sellers_tasks() -> list[tuple[str, Deadline, Q]]:
    return [
        ("Record MOPR certifications", Deadline.CERTIFICATION, Q(certified_at=None) & ~EXEMPT_FROM_MOPR),
        (
            "Answer the buyer-side review",
            Deadline.BUYER_SIDE,
            Q(
                buyer_side_review__answer_by__isnull=False,
                buyer_side_review__answered_at=None,
                buyer_side_review__closed_at=None,
            ),
        ),
        (
            "Elect a cap or submit a request",
            Deadline.REQUEST,
            unelected() | _with_request(state=RequestState.DRAFT),
        ),
        (
            "Answer the monitor's questions",
            Deadline.DETERMINATION,
            _with_request(state=RequestState.INFORMATION_REQUESTED),
        ),
        ("Agree or disagree with a cap", Deadline.RESPONSE, _with_request(limit="cap", state__in=DETERMINED)),
        (
            "Agree or disagree with an exception",
            Deadline.RESPONSE,
            _with_request(limit="exception", state__in=DETERMINED),
        ),
        (
            "Commit to a floor",
            Deadline.FLOOR_COMMITMENT,
            _with_request(limit="floor", state=RequestState.PJM_DECIDED),
        ),
        ("Submit offers", Deadline.OFFER, ~Q(offer__state__in=STANDING_OFFER)),
    ]


def uncertified(cases: QuerySet[Case]) -> QuerySet[Case]:
    return cases.filter(certified_at=None, is_retired=False).exclude(EXEMPT_FROM_MOPR)


def with_due_date(cases: QuerySet[Case], deadline: Deadline) -> QuerySet[Case]:
    extensions = Extension.objects.filter(case=OuterRef("pk"), deadline=deadline).order_by("-until")
    posted = F(f"auction__{deadline.value}")
    return cases.annotate(day=Greatest(posted, Coalesce(Subquery(extensions.values("until")[:1]), posted)))


def _count(cases: QuerySet[Case], label: str, deadline: Deadline, *by: str) -> Iterator[Due]:
    for row in cases.values("auction", "day", *by).annotate(cases=Count("pk")).order_by("day"):
        yield Due(label, deadline, row["day"], row["auction"], row.get("seller"), row["cases"])


def for_sellers(cases: QuerySet[Case]) -> list[Due]:
    found: list[Due] = []
    cases = cases.filter(is_retired=False)
    for label, deadline, outstanding in _sellers_tasks():
        dated = with_due_date(cases.filter(outstanding), deadline)
        if deadline is Deadline.CERTIFICATION:  # One that was made with PJM may not be loaded yet.
            dated = dated.filter(Q(day__gte=timezone.localdate()) | Q(auction__certifications_complete=True))
        elif deadline is Deadline.DETERMINATION:  # A question has a date of its own.
            asked = Request.objects.filter(case=OuterRef("pk"), state=RequestState.INFORMATION_REQUESTED)
            dated = cases.filter(outstanding).annotate(
                day=Subquery(asked.order_by("answer_by").values("answer_by")[:1])
            )
        elif deadline is Deadline.BUYER_SIDE:
            dated = cases.filter(outstanding).annotate(day=F("buyer_side_review__answer_by"))
        found += _count(dated, label, deadline, "seller")
    return sorted(found, key=lambda due: due.day)


def for_the_monitor(cases: QuerySet[Case]) -> list[Due]:
    with_pjm = Q(state__in=(RequestState.AGREED, RequestState.DISAGREED)) | Q(
        limit="floor", state__in=DETERMINED
    )
    # PJM decides even on a request that was denied, or that the monitor never determined.
    with_pjm |= Q(
        state__in=(*UNDER_REVIEW, RequestState.DENIED),
        case__auction__determination_due__lt=timezone.localdate(),
    )
    tasks = [
        ("Determine requests", Deadline.DETERMINATION, Q(state__in=UNDER_REVIEW)),
        ("Record PJM's decisions", Deadline.PJM, with_pjm),
    ]
    found: list[Due] = []
    for label, deadline, outstanding in tasks:
        waiting = cases.filter(pk__in=Request.objects.filter(outstanding).values("case"))
        found += _count(with_due_date(waiting, deadline), label, deadline)
    reviews = cases.filter(buyer_side_review__answer_by__isnull=False, buyer_side_review__closed_at=None)
    return [*found, *_count(with_due_date(reviews, Deadline.PJM), "Record buyer-side findings", Deadline.PJM)]


def notices_due(cases: QuerySet[Case]) -> list[Due]:
    unnotified = cases.filter(
        is_retired=False, auction__window_closes__gte=timezone.localdate(), notice_lines=None
    )
    dated = unnotified.annotate(day=F("auction__determination_due"))
    return list(_count(dated, "Notify sellers of caps and floors", Deadline.DETERMINATION))
