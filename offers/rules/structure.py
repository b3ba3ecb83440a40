"""The shape of an offer: its blocks, and its size against the position."""

from collections.abc import Iterator
from decimal import Decimal

from offers.rules import sources
from offers.rules.findings import Code, Finding
from offers.rules.inputs import OfferInput
from offers.rules.money import plain
from offers.rules.vocabulary import AuctionKind, CapBasis, Segment, Status

MW_STEP = Decimal("0.1")
MAX_BLOCKS = 10
SEASONS = (Segment.SUMMER, Segment.WINTER)


def structure_findings(offer: OfferInput) -> list[Finding]:
    offered = {segment: offer.offered_mw(segment) for segment in Segment}
    found = [Finding(code, message, sources.MANUAL_18) for code, message in _faults(offer, offered)]
    if offer.lacks_position:
        message = "The offer cannot be checked without its position in this auction, which the monitor loads."
        found.append(Finding(Code.MISSING_INPUT, message, sources.POSITION_RULES))
    if offer.status is Status.PLANNED and offer.is_capped:
        message = "A unit that has cleared before is existing, not planned, and is screened as such."
        found.append(Finding(Code.NOT_PLANNED, message, sources.POSITION_RULES))
    return found


def _faults(offer: OfferInput, offered: dict[Segment, Decimal]) -> Iterator[tuple[Code, str]]:
    if uneven := [f"{block.mw:f}" for block in offer.blocks if block.mw % MW_STEP]:
        sizes = ", ".join(list(dict.fromkeys(uneven))[:MAX_BLOCKS])
        yield Code.MW_STEP, f"Blocks must be in steps of {MW_STEP} MW, which {sizes} MW is not."
    for segment in Segment:
        count = sum(block.segment is segment for block in offer.blocks)
        if count > MAX_BLOCKS:
            yield (
                Code.TOO_MANY_BLOCKS,
                f"The {segment} segment has {count} blocks; the limit is {MAX_BLOCKS}.",
            )
    annual = offered[Segment.ANNUAL]
    if annual > offer.icap_mw:
        yield (
            Code.ABOVE_POSITION,
            f"Annual blocks total {plain(annual)} MW, above the ICAP position of {plain(offer.icap_mw)} MW.",
        )
    for season in SEASONS:
        total, position = annual + offered[season], offer.position(season)
        repeats_the_annual_fault = not offered[season] and position == offer.icap_mw
        if total > position and not repeats_the_annual_fault:
            yield (
                Code.ABOVE_SEASONAL_POSITION,
                f"Annual and {season} blocks total {plain(total)} MW, "
                f"above the {season} position of {plain(position)} MW.",
            )
    if offer.cap_basis is CapBasis.BRA_PRICE and offer.auction is not AuctionKind.IA3:
        yield (
            Code.BRA_PRICE_OUTSIDE_IA3,
            "A cap of 1.1 × the BRA price can be elected in the Third Incremental Auction only.",
        )
