"""An offer and its screening in a few sentences, for an upload's preview."""

from collections.abc import Sequence
from decimal import Decimal

from offers.rules import Block, Code, Segment, Verdict
from offers.rules.findings import INVALIDATING
from offers.rules.money import dollars, plain
from offers.rules.screening import Screening

_CAUSES = {
    Verdict.INVALID: INVALIDATING,
    Verdict.INCOMPLETE: {Code.MISSING_INPUT},
    Verdict.BELOW_FLOOR: {Code.BELOW_FLOOR},
    Verdict.ABOVE_CAP: {Code.ABOVE_CAP},
    Verdict.BELOW_COMPETITIVE: {Code.BELOW_COMPETITIVE},
    Verdict.PASS: set(),
}
_ALWAYS_SAID = {Code.NO_CAP_ELECTED, Code.MUST_OFFER, Code.SEASONAL_NOT_ALLOWED, Code.PROVISIONAL_PARAMETERS}


def _quantities(blocks: Sequence[Block]) -> str:
    totals: dict[Segment, Decimal] = {}
    for block in blocks:
        totals[block.segment] = totals.get(block.segment, 0) + block.mw
    sizes = " and ".join(
        f"{plain(mw)} MW" + ("" if segment is Segment.ANNUAL else f" in {segment}")
        for segment, mw in totals.items()
    )
    return f"{sizes} up to {dollars(max(block.price for block in blocks))}"


def summary(screening: Screening, replaced: Sequence[Block]) -> str:
    offer, limits, verdict = screening.offer, screening.blocks[0].limits, screening.verdict
    parts = [f"{offer.delivery_year} {offer.auction}: {_quantities(offer.blocks)}"]
    if replaced and _quantities(replaced) != _quantities(offer.blocks):
        parts[0] += f" (was {_quantities(replaced)})"
    for name, limit in (("cap", limits.cap), ("floor", limits.floor)):
        if limit.value is not None:
            parts.append(f"{name} {dollars(limit.value)}")
    if limits.is_unverified:
        parts.append("on your unverified figures")
    findings = next(block for block in screening.blocks if block.verdict is verdict).findings
    said = [each.message for each in findings if each.code in _CAUSES[verdict] or each.code in _ALWAYS_SAID]
    return " ".join([f"{'; '.join(parts)}.", *said])
