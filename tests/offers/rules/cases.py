"""Offers for the rule tests."""

from decimal import Decimal

from offers.parameters import shipped
from offers.rules import (
    AuctionKind,
    Block,
    CapBasis,
    DeliveryYear,
    Mopr,
    OfferInput,
    Segment,
    Status,
    Technology,
    screen_offer,
)

WORDS = {
    "technology": Technology,
    "auction": AuctionKind,
    "status": Status,
    "cap_basis": CapBasis,
    "mopr": Mopr,
}
MONITORS_EXAMPLE = {
    "technology": "combustion_turbine",
    "icap_mw": "100",
    "eford": "0.06",
    "cap_basis": "default",
    "net_eas": "14000",
}


def offer(*blocks, year=2023, zone="PECO", cpqr=None, extra=None, **changes):
    """The monitor's published example, with changes. A block is (MW, price) or (MW, price, segment)."""
    values = {
        name: WORDS.get(name, Decimal)(value)
        for name, value in {**MONITORS_EXAMPLE, **changes}.items()
        if value is not None
    }
    total = None if cpqr is None else Decimal(cpqr)
    parts = tuple(
        Block(Decimal(mw), Decimal(price), Segment(*rest or ["annual"]), total)
        for mw, price, *rest in blocks or [("100", "0")]
    )
    return OfferInput(
        seller="Example Power",
        resource="Unit",
        zone=zone,
        delivery_year=DeliveryYear(year),
        blocks=parts,
        **values,
        **(extra or {}),
    )


def first_block(*blocks, **changes):
    return screen_offer(offer(*blocks, **changes), shipped()).blocks[0]


def codes(result):
    return {finding.code.value for finding in result.findings}
