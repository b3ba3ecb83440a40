"""Dollars at stake, by which the review queue is ranked."""

from decimal import Decimal

from offers.rules import sources, units
from offers.rules.building_blocks import OfferSheet
from offers.rules.parameters import ParameterSet
from offers.rules.screening import UNPRICED, Screening
from offers.rules.worksheet import NOT_APPLICABLE, Derivation, Term, as_term, total


def dollars_at_stake(screening: Screening, parameters: ParameterSet) -> Derivation:
    """Price gap × UCAP MW × days, over the blocks that do not pass. Unknown without limits."""
    offer = screening.offer
    if screening.verdict in UNPRICED:
        return NOT_APPLICABLE
    if not any(result.gap for result in screening.blocks):
        return Derivation(Decimal("0.00"))
    sheet = OfferSheet(offer, parameters)
    factor = sheet.factor()
    if factor.value is None:
        sheet = OfferSheet(offer, parameters)
        factor = sheet.given(
            "UCAP factor, unknown and taken at its highest", Decimal(1), "", sources.OUR_CHOICE
        )
    amounts: list[Term] = []
    for number, result in enumerate(screening.blocks, 1):
        if result.gap:
            block = result.block
            amount = as_term(result.gap) * block.mw * factor * offer.delivery_year.days_in(block.segment)
            label = f"Block {number}: price gap × ICAP MW × factor × days"
            amounts.append(sheet.step(label, amount, units.DOLLARS, sources.OUR_CHOICE))
    return sheet.conclude("Dollars at stake", total(amounts), units.DOLLARS, sources.OUR_CHOICE)
