"""Units, each seller's share of one, and sales of shares."""

from django.db import models
from django.db.models.functions import Lower

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller, User
from msoc_review.core.references import new_reference
from offers.rules import Status, Technology


class Unit(models.Model):
    """The whole machine. A seller sees only its size, and its own share."""

    name = models.CharField(max_length=220, blank=True)  # Only a unit with several owners needs one.
    icap_mw = models.DecimalField(max_digits=9, decimal_places=3)

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), condition=~models.Q(name=""), name="unit_name")]

    def __str__(self) -> str:
        return self.name


class Standing(models.Model):
    """What changes about a resource over the years. Each case keeps a copy, for its own auction."""

    status = models.CharField(max_length=10, choices=Status.choices(), default=Status.EXISTING.value)
    # A resource's is the seller's share of the unit. A case's is its position in the auction.
    icap_mw = models.DecimalField(max_digits=9, decimal_places=3)
    summer_mw = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    winter_mw = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    cleared_before = models.BooleanField(default=True)
    technology = models.CharField(max_length=30, choices=Technology.choices())
    zone = models.CharField(max_length=30)
    lda = models.CharField(max_length=30, blank=True)  # Where it is not the zone's.
    environmentally_limited = models.BooleanField(default=False)
    has_state_support = models.BooleanField(default=False)
    is_retired = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def place(self) -> str:
        return self.lda or self.zone

    @property
    def is_capped(self) -> bool:
        return self.status == Status.EXISTING and self.technology != Technology.DEMAND_RESPONSE


STANDING_FIELDS = tuple(field.name for field in Standing._meta.fields)


class ResourceQuerySet(ScopedQuerySet["Resource"]):
    seller_path = "seller"


class Resource(Standing):
    """What one seller owns or controls of a unit."""

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="resources")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="resources")
    plant = models.CharField(max_length=200, blank=True)  # The seller's resources of one plant share costs.
    name = models.CharField(max_length=200)
    code = models.CharField(max_length=40, blank=True)
    in_service_year = models.PositiveSmallIntegerField(null=True, blank=True)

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


class Sale(models.Model):
    """A share, or part of one, moving to another seller from a date."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="sales")
    buyer = models.ForeignKey(Seller, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)  # Of the buyer's resource.
    mw = models.DecimalField(max_digits=9, decimal_places=3)
    effective_on = models.DateField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    is_done = models.BooleanField(default=False)

    class Meta:
        ordering = ["effective_on", "pk"]

    def __str__(self) -> str:
        return f"Sale of {self.resource}"
