"""Offers and other supply, as a clearing takes them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from offers.rules.building_blocks import OfferSheet
from offers.rules.clearing.areas import Market
from offers.rules.parameters import ParameterSet
from offers.rules.records import FORMAT, Stored
from offers.rules.results import Result
from offers.rules.screening import Screening
from offers.rules.vocabulary import Segment, Verdict

NO_CEILING = 1e12  # JSON has no infinity.
INVALID, SEASONAL, NO_FACTOR = "invalid offer", "seasonal blocks", "no UCAP factor"
_ZERO = Decimal(0)


class Bid(Stored, frozen=True):
    """One offer's annual blocks, in UCAP, as lists of equal length. Other supply has no resource."""

    seller: str
    resource: str
    group: str
    lda: str
    mw: list[float]
    prices: list[float]
    floors: list[float]
    ceilings: list[float]
    at_limits: list[float]
    withheld_mw: float = 0  # In UCAP too.
    factor: float = 1
    limits_unknown: bool = False
    case: str = ""


class LeftOut(Stored, frozen=True):
    seller: str
    resource: str
    mw: float  # ICAP, as offered.
    why: str


class Inputs(Stored, frozen=True, kw_only=True):
    format: int = FORMAT
    market: Market
    bids: list[Bid]
    left_out: list[LeftOut] = []


class _Block(NamedTuple):
    segment: Segment
    mw: Decimal
    price: Decimal
    verdict: Verdict
    floor: Decimal | None
    ceiling: Decimal | None
    level: Decimal | None

    def limits(self) -> tuple[float, float, float]:
        """Its floor, its ceiling, and its price at its limits."""
        if self.verdict is Verdict.INCOMPLETE:
            return 0, NO_CEILING, float(self.price)
        floor = float(self.floor or 0)
        ceiling = NO_CEILING if self.ceiling is None else max(float(self.ceiling), floor)
        price = self.level if self.verdict is Verdict.BELOW_COMPETITIVE else self.price
        return floor, ceiling, min(max(float(price or 0), floor), ceiling)


class Names(NamedTuple):
    seller: str
    resource: str
    group: str
    lda: str
    case: str = ""


class Gathered:
    """The bids, and what was left out of them."""

    def __init__(self) -> None:
        self.bids: list[Bid] = []
        self.left_out: list[LeftOut] = []

    def inputs(self, market: Market) -> Inputs:
        return Inputs(market=market, bids=self.bids, left_out=self.left_out)

    def add_supply(self, owner: str, lda: str, mw: Decimal, price: Decimal) -> None:
        prices = [float(price)]
        self.bids.append(Bid(owner, "", owner, lda, [float(mw)], prices, [0], [NO_CEILING], prices))

    def add_screening(self, screening: Screening, lda: str, parameters: ParameterSet) -> None:
        offer = screening.offer
        blocks = [
            _Block(
                block.segment,
                block.mw,
                block.price,
                each.verdict,
                each.floor,
                each.limits.ceiling,
                each.limits.level,
            )
            for each in screening.blocks
            for block in [each.block]
        ]
        names = Names(offer.seller, offer.resource, offer.group or offer.seller, lda)
        self._add(names, blocks, OfferSheet(offer, parameters).factor().value, screening.withheld_mw)

    def add_result(self, result: Result, names: Names, factor: Decimal | None) -> None:
        blocks = [
            _Block(each.segment, each.mw, each.price, each.verdict, each.floor, limits.ceiling, limits.level)
            for each in result.blocks
            for limits in [result.limits_of(each)]
        ]
        self._add(names, blocks, factor, result.withheld_mw)

    def _leave_out(self, names: Names, blocks: Iterable[_Block], why: str, more_mw: Decimal = _ZERO) -> None:
        if mw := sum((block.mw for block in blocks), more_mw):
            self.left_out.append(LeftOut(names.seller, names.resource, float(mw), why))

    def _add(self, names: Names, blocks: list[_Block], factor: Decimal | None, withheld_mw: Decimal) -> None:
        annual = [block for block in blocks if block.segment is Segment.ANNUAL]
        if any(block.verdict is Verdict.INVALID for block in blocks):
            self._leave_out(names, blocks, INVALID)
            annual = []
        else:
            self._leave_out(
                names, (block for block in blocks if block.segment is not Segment.ANNUAL), SEASONAL
            )
        if factor is None:
            self._leave_out(names, annual, NO_FACTOR, _ZERO if blocks else withheld_mw)
        elif annual or withheld_mw:
            limits = [block.limits() for block in annual]
            floors, ceilings, at_limits = ([each[index] for each in limits] for index in range(3))
            self.bids.append(
                Bid(
                    names.seller,
                    names.resource,
                    names.group,
                    names.lda,
                    mw=[float(block.mw * factor) for block in annual],
                    prices=[float(block.price) for block in annual],
                    floors=floors,
                    ceilings=ceilings,
                    at_limits=at_limits,
                    withheld_mw=float(withheld_mw * factor),
                    factor=float(factor),
                    limits_unknown=any(block.verdict is Verdict.INCOMPLETE for block in annual),
                    case=names.case,
                )
            )
