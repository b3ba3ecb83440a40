"""Giving each block of an offer its cap, when a review has fixed one for each stretch of MW."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from offers.rules.inputs import Block, Determined
from offers.rules.vocabulary import Segment


def with_caps(blocks: Sequence[Block], caps: Sequence[tuple[Decimal, Determined]]) -> tuple[Block, ...]:
    """`caps` is (MW, cap) for each stretch, in order.

    Blocks fill the stretches from the cheapest up, each season on top of the annual blocks. A block that
    spans stretches takes the lowest of their caps, so that no MW is priced above its own.
    """
    annual = sum((block.mw for block in blocks if block.segment is Segment.ANNUAL), Decimal(0))
    filled = {segment: Decimal(0) if segment is Segment.ANNUAL else annual for segment in Segment}
    capped = list(blocks)
    for index, block in sorted(enumerate(blocks), key=lambda each: each[1].price):
        start, filled[block.segment] = filled[block.segment], filled[block.segment] + block.mw
        spanned, edge = [], Decimal(0)
        for mw, cap in caps:
            if edge < start + block.mw and start < edge + mw:
                spanned.append(cap)
            edge += mw
        capped[index] = replace(
            block, determined_cap=min(spanned or [caps[-1][1]], key=lambda cap: cap.value)
        )
    return tuple(capped)
