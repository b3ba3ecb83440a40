"""Dollars at stake, by which the review queue is ranked."""

from collections.abc import Sequence
from decimal import Decimal

from offers.rules import sources, units
from offers.rules.building_blocks import OfferSheet, in_lda
from offers.rules.inputs import OfferInput
from offers.rules.parameters import ParameterSet
from offers.rules.screening import UNPRICED, BlockResult
from offers.rules.worksheet import NOT_APPLICABLE, Derivation, Term, as_term, total


def dollars_at_stake(
    offer: OfferInput, blocks: Sequence[BlockResult], withheld_mw: Decimal, parameters: ParameterSet
) -> Derivation:
    """Price gap × UCAP MW × days, over the blocks that do not pass; and withheld MW at Net CONE."""
    if not (withheld_mw or any(result.gap for result in blocks)):
        return (
            NOT_APPLICABLE
            if any(each.verdict in UNPRICED for each in blocks)
            else Derivation(Decimal("0.00"))
        )
    sheet, amounts = OfferSheet(offer, parameters), []
    factor = _factor(sheet) if any(result.gap for result in blocks) else as_term(1)
    for number, result in enumerate(blocks, 1):
        if result.gap:
            days = offer.delivery_year.days_in(result.block.segment)
            amount = as_term(result.gap) * result.block.mw * factor * days
            label = f"Block {number}: price gap × ICAP MW × factor × days"
            amounts.append(sheet.step(label, amount, units.DOLLARS, sources.OUR_CHOICE))
    # With no Net CONE on file, the blocks' own stake must not be lost.
    if withheld_mw and (parameters.lda(offer.delivery_year, offer.place) or not amounts):
        amount = as_term(withheld_mw) * in_lda(sheet, "net_cone_icap", offer.place) * offer.delivery_year.days
        amounts.append(sheet.step("Withheld MW × Net CONE × days", amount, units.DOLLARS, sources.OUR_CHOICE))
    return sheet.conclude("Dollars at stake", total(amounts), units.DOLLARS, sources.OUR_CHOICE)


def _factor(sheet: OfferSheet) -> Term:
    if OfferSheet(sheet.offer, sheet.parameters).factor().value is not None:
        return sheet.factor()
    return sheet.given("UCAP factor, unknown and taken at its highest", Decimal(1), "", sources.OUR_CHOICE)
