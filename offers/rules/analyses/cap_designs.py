"""What four designs of the default cap would do to the same offers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal, localcontext
from typing import NamedTuple

from offers.rules import sources, units
from offers.rules.analyses.blank import ASSUMED
from offers.rules.analyses.no_look import conclude_no_look
from offers.rules.building_blocks import OfferSheet, in_lda
from offers.rules.floors import mopr_floor
from offers.rules.inputs import Block, OfferInput
from offers.rules.money import ARITHMETIC, ZERO
from offers.rules.parameters import ParameterSet
from offers.rules.vocabulary import Labelled, Segment
from offers.rules.wording import Missing
from offers.rules.worksheet import NOT_APPLICABLE, Derivation, as_term

PROPOSALS_RATIO = Decimal("0.85")  # The no-look proposal's B, for a year that has none.


class Design(Labelled):
    NET_CONE = "net_cone", "Net CONE"
    NET_CONE_B = "net_cone_b", "Net CONE × B"
    NO_LOOK = "no_look", "No-look"
    NET_ACR = "net_acr", "Net ACR"


class Assumptions(NamedTuple):
    balancing_ratio: Decimal
    expected_hours: Decimal


class Slice(NamedTuple):
    ucap_mw: Decimal
    price: Decimal


@dataclass
class Outcome:
    """MW are UCAP. An offer whose cap is unknown is counted apart, and stays on the curve as offered."""

    design: Design
    reviewed: int = 0
    reviewed_mw: Decimal = ZERO
    mitigated: int = 0
    mitigated_mw: Decimal = ZERO
    unknown: int = 0
    missing: dict[Missing, None] = field(default_factory=dict)  # What the unknown caps lack, each once.
    curve: list[Slice] = field(default_factory=list)


class Comparison(NamedTuple):
    offered: list[Slice]
    outcomes: list[Outcome]
    caps: list[tuple[OfferInput, dict[Design, Decimal | None]]]  # For the offers that have a cap at all.


def default_cap(
    design: Design, offer: OfferInput, parameters: ParameterSet, assumptions: Assumptions
) -> Derivation:
    sheet, label = OfferSheet(offer, parameters), f"Default cap, {design.label}"
    if design is Design.NET_ACR:
        has_none = sheet.has_no_default("default_gross_acr")
        cap = as_term(0) if has_none else sheet.net(sheet.default_gross_acr())
        return sheet.conclude_price(label, cap, sources.IMM_2021)
    net_cone = in_lda(sheet, "net_cone_icap", offer.place)
    if design is Design.NET_CONE:
        return sheet.conclude_price(label, net_cone, sources.IMM_2015)
    ratio = sheet.given("Balancing ratio", assumptions.balancing_ratio, units.RATIO, ASSUMED)
    if design is Design.NET_CONE_B:
        return sheet.conclude_price(label, net_cone * ratio, sources.PJM_2018)
    hours = sheet.given("Expected hours", assumptions.expected_hours, units.HOURS, ASSUMED)
    return conclude_no_look(sheet, net_cone, hours, ratio)


def ceilings_under(
    design: Design, offer: OfferInput, parameters: ParameterSet, given: Assumptions
) -> list[Decimal | None]:
    """For each annual block. None where there is no cap, or it is unknown."""
    cap = default_cap(design, offer, parameters, given).value if offer.is_capped else None
    annual = (block for block in offer.blocks if block.segment is Segment.ANNUAL)
    return [None if cap is None else _governing_cap(design, cap, offer, block) for block in annual]


def compare_designs(
    offers: Iterable[OfferInput], parameters: ParameterSet, assumptions: Assumptions
) -> Comparison:
    """Annual blocks only, without those below their floor, which PJM would not take.

    A block above the default cap needs review. It is mitigated if it is above the cap that would govern it,
    and above its floor.
    """
    comparison = Comparison([], [Outcome(design) for design in Design], [])
    with localcontext(ARITHMETIC):
        for offer in offers:
            floor = mopr_floor(offer, parameters).floor.value or ZERO
            blocks = [each for each in offer.blocks if each.segment is Segment.ANNUAL and each.price >= floor]
            if blocks:
                _add(comparison, replace(offer, blocks=tuple(blocks)), floor, parameters, assumptions)
    return comparison


def _add(
    comparison: Comparison, offer: OfferInput, floor: Decimal, parameters: ParameterSet, given: Assumptions
) -> None:
    factor = OfferSheet(offer, parameters).factor().value or Decimal(1)
    offered = [Slice(block.mw * factor, block.price) for block in offer.blocks]
    comparison.offered.extend(offered)
    caps = dict.fromkeys(Design, NOT_APPLICABLE)
    if offer.is_capped:
        caps = {design: default_cap(design, offer, parameters, given) for design in Design}
        comparison.caps.append((offer, {design: each.value for design, each in caps.items()}))
    for outcome in comparison.outcomes:
        cap = caps[outcome.design].value
        if cap is None:
            outcome.unknown += offer.is_capped
            outcome.missing |= dict.fromkeys(caps[outcome.design].missing)
            outcome.curve += offered
            continue
        ceilings = [max(floor, _governing_cap(outcome.design, cap, offer, block)) for block in offer.blocks]
        paired = list(zip(offered, ceilings, strict=True))
        reviewed = [each.ucap_mw for each, ceiling in paired if each.price > min(max(cap, floor), ceiling)]
        mitigated = [each.ucap_mw for each, ceiling in paired if each.price > ceiling]
        outcome.reviewed += bool(reviewed)
        outcome.reviewed_mw += sum(reviewed)
        outcome.mitigated += bool(mitigated)
        outcome.mitigated_mw += sum(mitigated)
        outcome.curve += [Slice(each.ucap_mw, min(each.price, ceiling)) for each, ceiling in paired]


def _governing_cap(design: Design, default: Decimal, offer: OfferInput, block: Block) -> Decimal:
    """Under net ACR a unit's own cap takes the default's place. Under the others it can only raise it."""
    determined = block.determined_cap or offer.determined_cap
    if determined is None:
        return default
    return determined.value if design is Design.NET_ACR else max(default, determined.value)
