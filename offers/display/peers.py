"""Where each mark of a line's peer chart goes."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

_LEFT, _SPAN = 8, 184  # Of a drawing that is 200 wide.


class Strip(NamedTuple):
    dots: list[int]
    lower: int
    median: int
    width: int  # From the lower quartile to the upper.
    own: int


def strip(own: Decimal, amounts: Sequence[Decimal], quartiles: Sequence[Decimal]) -> Strip:
    """The scale starts at 0, so that a small difference looks small."""
    least, most = min(Decimal(0), own, *amounts), max(Decimal(0), own, *amounts)

    def at(amount: Decimal) -> int:
        return _LEFT + round(_SPAN * (amount - least) / (most - least or 1))

    lower, median, upper = map(at, quartiles)
    return Strip(sorted(set(map(at, amounts))), lower, median, upper - lower, at(own))
