"""What an administrator sets up: auctions and resources."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller
from msoc_review.core.references import new_reference
from offers.rules import DEFAULT_TOLERANCE, AuctionKind, DeliveryYear, Status, Technology
from offers.rules.calendar import Deadline, has_passed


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
        day: date = getattr(self, deadline.value)
        return day

    @property
    def calendar(self) -> list[tuple[str, date]]:
        dates = [(deadline.label, self.due(deadline)) for deadline in Deadline]
        return sorted([("Offer window opens", self.window_opens), *dates], key=lambda entry: entry[1])


class Standing(models.Model):
    """What changes about a resource over the years. Each case keeps a copy, for its own auction."""

    status = models.CharField(max_length=10, choices=Status.choices(), default=Status.EXISTING.value)
    icap_mw = models.DecimalField(max_digits=9, decimal_places=3)
    summer_mw = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    winter_mw = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    cleared_before = models.BooleanField(default=True)
    technology = models.CharField(max_length=30, choices=Technology.choices())
    zone = models.CharField(max_length=30)

    class Meta:
        abstract = True

    @property
    def is_capped(self) -> bool:
        return self.status == Status.EXISTING and self.technology != Technology.DEMAND_RESPONSE


STANDING_FIELDS = tuple(field.name for field in Standing._meta.fields)


class ResourceQuerySet(ScopedQuerySet["Resource"]):
    seller_path = "seller"


class Resource(Standing):
    """A unit, or one owner's share of it."""

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="resources")
    name = models.CharField(max_length=200)
    code = models.CharField(max_length=40, blank=True)
    in_service_year = models.PositiveSmallIntegerField(null=True, blank=True)
    is_retired = models.BooleanField(default=False)

    objects = ResourceQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                "seller",
                Lower("name"),
                name="resource_name",
                violation_error_message="This seller has a resource of that name already.",
            )
        ]

    def __str__(self) -> str:
        return self.name
