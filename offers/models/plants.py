"""A plant's costs, which a seller enters once for all of its units. They reach the monitor in requests."""

from django.db import models

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller
from offers.models.auctions import Auction


class PlantCostsQuerySet(ScopedQuerySet["PlantCosts"]):
    seller_path = "seller"


class PlantCosts(models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+")
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="+")
    plant = models.CharField(max_length=200)
    lines = models.JSONField(default=dict)
    shares = models.JSONField(default=dict)  # Fractions, by the case's reference. Empty means by ICAP.
    version = models.PositiveIntegerField(default=0)

    objects = PlantCostsQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "seller", "plant"], name="one_plant_filing")
        ]

    def __str__(self) -> str:
        return self.plant
