"""A whole auction's expected charges and bonuses. Bonuses are paid only out of the charges collected."""

import math
from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple


class Share(NamedTuple):
    """One resource's. Dollars are for each MW of UCAP in a year."""

    ucap_mw: float
    charges: float
    full_bonuses: float
    bonus_ratio: float


class Balance(NamedTuple):
    resources: int
    ucap_mw: float
    charges: float
    bonuses: float
    full_bonuses: float

    @property
    def ratio(self) -> Decimal:
        """Rounded down, so that the charges cover the bonuses."""
        if self.full_bonuses <= max(self.charges, 0):
            return Decimal(1)
        exact = Decimal(f"{max(self.charges, 0) / self.full_bonuses:.12f}")
        return exact.quantize(Decimal("0.0001"), ROUND_DOWN)


def total(shares: Sequence[Share]) -> Balance:
    return Balance(
        len(shares),
        math.fsum(each.ucap_mw for each in shares),
        math.fsum(each.ucap_mw * each.charges for each in shares),
        math.fsum(each.ucap_mw * each.full_bonuses * each.bonus_ratio for each in shares),
        math.fsum(each.ucap_mw * each.full_bonuses for each in shares),
    )
