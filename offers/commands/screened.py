"""Screening results in the order of the sheet's rows."""

from collections.abc import Iterable
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from offers.rules import BlockResult, OfferInput, ParameterSet, screen_offer
from offers.sheets.offers import SheetOffer


class ScreenedRow(NamedTuple):
    number: int
    offer: OfferInput
    result: BlockResult
    withheld_mw: Decimal  # By the whole offer.

    @property
    def prices(self) -> tuple[Decimal | None, ...]:
        """The price, cap, floor, competitive level and mitigated price."""
        result = self.result
        return result.block.price, result.cap, result.floor, result.competitive, result.mitigated_price


def screen_rows(
    offers: Iterable[SheetOffer], parameters: ParameterSet, tolerance: Decimal
) -> list[ScreenedRow]:
    rows = [
        ScreenedRow(number, offer, result, screening.withheld_mw)
        for offer, numbers in offers
        for screening in [screen_offer(offer, parameters, tolerance)]
        for number, result in zip(numbers, screening.blocks, strict=True)
    ]
    return sorted(rows, key=attrgetter("number"))


def with_cents(value: Decimal) -> str:
    """At least two decimals. A price with more keeps them, because the verdict rests on them."""
    whole, _, decimals = f"{value:f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"
