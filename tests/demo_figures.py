"""The demo's year moves with the clock, and its figures grow by 3% a year from the last that PJM posted."""

from calendar import isleap
from datetime import timedelta
from decimal import ROUND_HALF_UP, Decimal

from django.utils import timezone

YEAR = (timezone.localdate() + timedelta(160)).year + 3
DELIVERY_YEAR = f"{YEAR}/{YEAR + 1}"
DAYS = 365 + isleap(YEAR + 1)


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def _grown(posted, year):
    """By way of the demo's closed auction, whose figures are rounded too."""
    growth = Decimal("1.03")
    return cents(cents(Decimal(posted) * growth ** (YEAR - 1 - year)) * growth)


CT_GROSS_ACR = _grown("52", 2026)
RTO_NET_CONE = _grown("257.30", 2028)
