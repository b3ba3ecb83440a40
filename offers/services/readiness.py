"""What stands between the monitor and each of an auction's deadlines. Counts only, so that it stays quick."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from msoc_review.accounts.access import MONITOR
from msoc_review.accounts.models import Role, Seller
from msoc_review.accounts.seller_access import SellerAccess, seller_access
from msoc_review.core.job_model import JobStatus
from msoc_review.core.pages import counted
from offers.models import Auction, Case, Concern, ConcernKind, Letter
from offers.models.workflow import STANDING_OFFER, WAITING_OFFER
from offers.rules import provisional
from offers.rules.calendar import Deadline
from offers.services import agenda, notices, parameters


class Gap(NamedTuple):
    """A kind of resource that is not ready. Its label follows "resources"."""

    label: str
    condition: Q
    action: str = "Upload figures"
    upload: str = "figures"

    def among(self, auction: Auction) -> QuerySet[Case]:
        return auction.cases.filter(self.condition, is_retired=False)


_MOST_NAMED = 5
_NEAR = timedelta(30)
_LOAD_OFFERS = ("Upload PJM's record", "filed_offers")
GAPS = {
    "position": Gap("with no position", Q(has_position=False)),
    "revenue": Gap("with no net revenue", agenda.CAPPED & Q(net_eas=None, net_eas_years={})),
    "factor": Gap("with no UCAP factor", Q(ucap_factor=None, eford=None)),
    "floor": Gap(
        "under MOPR as new entry, with no zonal revenue, class rating or posted floor",
        (Q(has_state_support=True) | Q(has_buyer_side_power=True) | ~Q(mopr_imposed_by=""))
        & ~agenda.EXEMPT_FROM_MOPR
        & Q(cleared_before=False, posted_floor=None)
        & (Q(zonal_eas=None) | Q(class_rating=None)),
    ),
    "certification": Gap(
        "with no certification on record",
        Q(certified_at=None) & ~agenda.EXEMPT_FROM_MOPR,
        "Upload certifications",
        "certifications",
    ),
    "election": Gap(
        "with no cap elected or requested", agenda.unelected(), "Record elections made elsewhere"
    ),
    "offer": Gap("with no offer on record", ~Q(offer__state__in=STANDING_OFFER), *_LOAD_OFFERS),
    "own_offer": Gap(
        "whose offer is the seller's own, not PJM's record",
        Q(offer__state__in=STANDING_OFFER, offer__revision__is_from_pjm=False),
        *_LOAD_OFFERS,
    ),
}


class Task(NamedTuple):
    number: int
    noun: str
    rest: str
    url: str  # The list of them.
    action: str = ""
    action_url: str = ""
    roles: tuple[Role, ...] = MONITOR  # Who can take the action.
    is_counted: bool = True
    is_about_users: bool = False  # Only administrators can open the list, so `rest` names some.

    @property
    def subject(self) -> str:
        return counted(self.number, self.noun) if self.is_counted else self.noun


class Stage(NamedTuple):
    title: str
    day: date
    tasks: list[Task]


def _gaps(auction: Auction) -> dict[str, Task]:
    """Counted in one pass over the cases."""
    wanted = {f"lack_{name}": Count("pk", filter=gap.condition) for name, gap in GAPS.items()}
    counts = auction.cases.filter(is_retired=False).aggregate(**wanted)
    return {
        name: Task(
            counts[f"lack_{name}"],
            "resource",
            gap.label,
            f"{reverse('limits', args=[auction.pk])}?gap={name}",
            gap.action,
            f"{reverse('upload_new', args=[gap.upload])}?auction={auction.pk}",
        )
        for name, gap in GAPS.items()
    }


def _certifications(auction: Auction, uncertified: Task) -> Iterator[Task]:
    if not auction.certifications_complete:
        yield uncertified
        url = reverse("certifications", args=[auction.pk])
        rest = "is not declared complete, so a missing one does not count as missed"
        yield Task(1, "The record of certifications", rest, url, is_counted=False)


def _sellers_locked_out(auction: Auction) -> Iterator[Task]:
    """They can neither file a request nor read their notice."""
    taking_part = Seller.objects.filter(Exists(auction.cases.filter(seller=OuterRef("pk"), is_retired=False)))
    sellers = list(taking_part.annotate(access=seller_access()).values_list("name", "access"))
    for access, lack, action in (
        (SellerAccess.NOBODY, "with no user", "Upload users"),
        (SellerAccess.INVITED, "whose users have not accepted their invitations", "Invite them again"),
    ):
        names = [name for name, its in sellers if its == access]
        more = f"; and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        yield Task(
            len(names),
            "seller",
            f"{lack}: {'; '.join(names[:_MOST_NAMED])}{more}",
            f"{reverse('sellers')}?access={access}",
            action,
            reverse("upload_new", args=["users"]),
            (Role.ADMINISTRATOR,),
            is_about_users=True,
        )


def _parameters(auction: Auction) -> Task:
    year = auction.delivery_year
    figures = parameters.current()
    added = [lda for lda in figures.added_ldas if not figures.begins_after(year, lda)]
    lacking = provisional.lacking(year, figures)
    lacking += [f"Net CONE for {lda}" for lda in added if not figures.get(year, "net_cone_icap", lda)]
    url, fill = reverse("parameter_year", args=[year.start]), f"{reverse('parameter_new_year')}?year={year}"
    return Task(
        len(lacking),
        "parameter",
        f"not on file: {', '.join(lacking)}",
        url,
        "Add a provisional set",
        fill,
        (Role.ADMINISTRATOR,),
    )


def _of_requests(
    auction: Auction, dues: list[agenda.Due], deadline: Deadline, **action: Any
) -> Iterator[Task]:
    url = f"{reverse('request_queue')}?auction={auction.pk}"
    for due in dues:
        if due.deadline is deadline:
            yield Task(due.cases, "case", f"waiting: {due.label}", url, **action)


def _notices(auction: Auction) -> Iterator[Task]:
    standing, url = notices.standing(auction), reverse("notices", args=[auction.pk])
    yield Task(standing.sellers_not_notified, "seller", "not yet notified of caps and floors", url)
    yield Task(standing.corrections_owed, "seller", "owed a corrected notice", url)


def _offers(auction: Auction) -> Iterator[Task]:
    queue = f"{reverse('queue')}?auction={auction.pk}"
    yield Task(
        auction.offers.filter(state__in=WAITING_OFFER).count(), "offer", "waiting for a decision", queue
    )
    looks = Concern.objects.open().filter(case__auction=auction).exclude(kind=ConcernKind.NOTICE)
    yield Task(looks.count(), "point", "to look at", f"{reverse('concerns')}?auction={auction.pk}")
    failed = Letter.objects.filter(auction=auction, status=JobStatus.FAILED)
    yield Task(failed.count(), "letter", "with no PDF", reverse("home"))


def stages(auction: Auction) -> list[Stage]:
    """In the calendar's order. One with no task is ready."""
    upload = f"{reverse('upload_new', args=['decisions'])}?auction={auction.pk}"
    gaps = _gaps(auction)
    figures = [_parameters(auction), *(gaps[name] for name in ("position", "revenue", "factor", "floor"))]
    dues = agenda.for_the_monitor(auction.cases.all())
    found = [
        (
            "Before any buyer-side review is opened",
            Deadline.BUYER_SIDE,
            list(_certifications(auction, gaps["certification"])),
        ),
        ("Before requests are due", Deadline.REQUEST, [*figures, *_sellers_locked_out(auction)]),
        (
            "Determinations and notices",
            Deadline.DETERMINATION,
            [gaps["election"], *_of_requests(auction, dues, Deadline.DETERMINATION), *_notices(auction)],
        ),
        (
            "PJM's decisions",
            Deadline.PJM,
            list(
                _of_requests(
                    auction,
                    dues,
                    Deadline.PJM,
                    action="Upload decisions",
                    action_url=upload,
                    roles=(Role.REVIEWER,),
                )
            ),
        ),
        ("Offers", Deadline.OFFER, [gaps["offer"], gaps["own_offer"], *_offers(auction)]),
    ]
    return [
        Stage(title, auction.due(deadline), [task for task in tasks if task.number])
        for title, deadline, tasks in sorted(found, key=lambda stage: auction.due(stage[1]))
    ]


def pressing_until(stages: list[Stage], today: date) -> date:
    """The next deadline is pressing, and so is any other within a month."""
    return max(today + _NEAR, next((each for each in stages if each.day >= today), stages[-1]).day)
