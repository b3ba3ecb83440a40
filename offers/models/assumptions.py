"""What the monitor assumes when it simulates an auction's resources."""

from decimal import Decimal

from django.db import models

from offers.models.auctions import Auction


class Assumptions(models.Model):
    """An auction has no row until a reviewer changes these defaults."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="+")
    method = models.CharField(max_length=12, default="two_stage")
    performance = models.CharField("performance model", max_length=12, default="slides")
    bonus_ratio = models.DecimalField(max_digits=5, decimal_places=4, default=Decimal(1))
    # When blank, the auction's own.
    assumed_bra_price = models.DecimalField("assumed BRA price", max_digits=9, decimal_places=2, null=True)
    extreme = models.CharField("extreme value", max_length=12, default="percentile")
    percentile = models.DecimalField(max_digits=4, decimal_places=2, default=Decimal(95))
    risk_cost = models.DecimalField(max_digits=7, decimal_places=6, default=Decimal("0.1"))
    tax_rate = models.DecimalField(max_digits=7, decimal_places=6, default=Decimal(0))
    leave_out = models.JSONField("actions left out", default=list)
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"The monitor's CPQR assumptions for {self.auction}"

    @property
    def bra_price(self) -> Decimal | None:
        return self.auction.assumed_bra_price if self.assumed_bra_price is None else self.assumed_bra_price
