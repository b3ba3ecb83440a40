"""An auction, with its calendar."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.append_only import AppendOnly
from offers.rules import DEFAULT_TOLERANCE, AuctionKind, DeliveryYear
from offers.rules.calendar import Deadline, has_passed, occasional_dates

_OPENS = "window_opens"
_SEQUENCES = (
    (Deadline.CERTIFICATION, Deadline.OFFER),
    (Deadline.REQUEST, Deadline.DETERMINATION, Deadline.RESPONSE, Deadline.PJM, _OPENS, Deadline.OFFER),
    (Deadline.DETERMINATION, Deadline.FLOOR_COMMITMENT, _OPENS),
)


class Date(NamedTuple):
    field: str
    label: str
    day: date


class AuctionQuerySet(models.QuerySet["Auction"]):
    def open(self) -> Self:
        return self.filter(window_closes__gte=timezone.localdate())


class Auction(models.Model):
    """Filing is open from the day the auction is created until its offer window closes."""

    start_year = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=3, choices=AuctionKind.choices())
    tolerance = models.DecimalField(max_digits=5, decimal_places=4, default=DEFAULT_TOLERANCE)
    last_revenue_year = models.PositiveSmallIntegerField(blank=True)
    certification_due = models.DateField()
    request_due = models.DateField()
    determination_due = models.DateField()
    response_due = models.DateField()
    pjm_due = models.DateField()
    floor_commitment_due = models.DateField()
    window_opens = models.DateField()
    window_closes = models.DateField()
    # When blank, these fall on their usual days.
    buyer_side_due = models.DateField(null=True, blank=True)
    deactivation_notice_due = models.DateField(null=True, blank=True)
    deactivation_due = models.DateField(null=True, blank=True)

    inflation = models.DecimalField(max_digits=7, decimal_places=6, null=True, blank=True)
    assumed_bra_price = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    # Until the monitor says so, a missing certification is "not on record", and not "missed".
    certifications_complete = models.BooleanField(default=False)

    objects = AuctionQuerySet.as_manager()

    class Meta:
        ordering = ["-window_closes", "-pk"]
        constraints = [models.UniqueConstraint(fields=["start_year", "kind"], name="one_auction_of_a_kind")]

    def __str__(self) -> str:
        return f"{self.delivery_year} {self.kind}"

    def get_absolute_url(self) -> str:
        return reverse("auction", args=[self.pk])

    @property
    def delivery_year(self) -> DeliveryYear:
        return DeliveryYear(self.start_year)

    @property
    def title(self) -> str:
        return f"{self.delivery_year} {self.get_kind_display()}"

    @property
    def is_open(self) -> bool:
        return not has_passed(self.window_closes, timezone.now())

    @property
    def revenue_years(self) -> list[int]:
        """The three calendar years whose mean is a resource's net revenue."""
        return list(range(self.last_revenue_year - 2, self.last_revenue_year + 1))

    def due(self, deadline: Deadline) -> date:
        day: date | None = getattr(self, deadline.value)
        return day or occasional_dates(self.window_opens, is_base=self.is_base)[deadline]

    @property
    def is_base(self) -> bool:
        return self.kind == AuctionKind.BRA

    def _dates(self) -> dict[str, Date]:
        dates = [Date(each.value, each.label, self.due(each)) for each in Deadline]
        return {each.field: each for each in (Date(_OPENS, "Offer window opens", self.window_opens), *dates)}

    @property
    def calendar(self) -> list[tuple[str, date]]:
        return sorted(((each.label, each.day) for each in self._dates().values()), key=lambda entry: entry[1])

    def out_of_order(self) -> list[tuple[Date, Date]]:
        """Each pair of which the second should not come before the first, and does."""
        dates = self._dates()
        pairs = [(dates[first], dates[second]) for each in _SEQUENCES for first, second in pairwise(each)]
        return [(first, second) for first, second in pairs if second.day < first.day]


class AuctionExtension(AppendOnly):
    """Why a deadline moved for everyone. The auction itself holds the date in force."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="extensions")
    deadline = models.CharField(max_length=30, choices=Deadline.choices())
    was = models.DateField()
    until = models.DateField()
    reason = models.TextField()
    granted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    granted_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.get_deadline_display()} until {self.until}"
