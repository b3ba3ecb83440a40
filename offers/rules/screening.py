"""Screening: each block of an offer against its floor, its cap and its competitive level."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any

from offers.rules import sources
from offers.rules.findings import INVALIDATING, Code, Finding
from offers.rules.floors import mopr_floor
from offers.rules.inputs import Block, Determined, OfferInput
from offers.rules.limits import Limits, limits_for
from offers.rules.money import ARITHMETIC, ZERO, dollars, plain
from offers.rules.must_offer import outcome_of, withholding
from offers.rules.parameters import Figure, ParameterSet
from offers.rules.structure import SEASONS, structure_findings
from offers.rules.vocabulary import Segment, Verdict

DEFAULT_TOLERANCE = Decimal("0.10")
UNPRICED = (Verdict.INVALID, Verdict.INCOMPLETE)


@dataclass(frozen=True, slots=True)
class BlockResult:
    """An invalid or incomplete block reports no cap, floor or level; `limits` has what is known."""

    block: Block
    limits: Limits
    verdict: Verdict
    findings: tuple[Finding, ...]
    cap: Decimal | None = None
    floor: Decimal | None = None
    competitive: Decimal | None = None
    mitigated_price: Decimal | None = None
    gap: Decimal | None = None  # From the price to the limit that it breaks; 0 for a pass.


@dataclass(frozen=True, slots=True)
class Screening:
    offer: OfferInput
    tolerance: Decimal
    blocks: tuple[BlockResult, ...]
    withheld_mw: Decimal = ZERO  # An offer that withholds is not passing, whatever its blocks' verdicts.

    @property
    def verdict(self) -> Verdict:
        """The most serious among the blocks."""
        return min((block.verdict for block in self.blocks), key=list(Verdict).index)

    @property
    def outcome(self) -> str:
        """The verdict, unless that is a pass and the offer withholds."""
        return outcome_of(self.verdict, self.withheld_mw)

    @property
    def limits(self) -> list[Limits]:
        """One entry, unless blocks have caps of their own."""
        return list({id(block.limits): block.limits for block in self.blocks}.values())

    @property
    def figures(self) -> list[Figure]:
        return list(dict.fromkeys(figure for limits in self.limits for figure in limits.figures))


def screen_offer(
    offer: OfferInput, parameters: ParameterSet, tolerance: Decimal = DEFAULT_TOLERANCE
) -> Screening:
    if not offer.blocks:
        raise ValueError("An offer needs at least one block.")
    if not 0 <= tolerance <= 1:
        raise ValueError("The tolerance must be between 0 and 1.")
    with localcontext(ARITHMETIC):
        floor = mopr_floor(offer, parameters)
        withheld = withholding(offer)
        shared = (
            *structure_findings(offer),
            *withheld.findings,
            *floor.findings,
            *_block_cpqr(offer, parameters),
        )
        invalid = any(finding.code in INVALIDATING for finding in shared)
        unpriced = Verdict.INVALID if invalid else Verdict.INCOMPLETE if offer.lacks_position else None
        known: dict[tuple[Decimal | None, Determined | None], Limits] = {}

        def limits_of(*key: Any) -> Limits:
            if key not in known:
                known[key] = limits_for(offer, parameters, floor.floor, *key)
            return known[key]

        exported, results = _exported(offer), []
        for index, block in enumerate(offer.blocks):
            limits = limits_of(block.cpqr, block.determined_cap)
            if offer.export and index in exported and offer.export.price.value > (limits.cap.value or 0):
                limits = limits_of(block.cpqr, offer.export.price)
            results.append(_judge(block, limits, shared, unpriced, tolerance))
    return Screening(offer, tolerance, tuple(results), withheld.mw)


def _exported(offer: OfferInput) -> set[int]:
    """The dearest blocks that fit whole in a sale outside PJM, each season on top of the annual ones."""
    if offer.export is None:
        return set()
    left, found = dict.fromkeys(SEASONS, offer.export.mw), set()
    for index, block in sorted(enumerate(offer.blocks), key=lambda each: (-each[1].price, each[1].mw)):
        seasons = SEASONS if block.segment is Segment.ANNUAL else (block.segment,)
        for season in seasons:
            left[season] -= block.mw
        if all(left[season] >= 0 for season in seasons):
            found.add(index)
    return found


def _block_cpqr(offer: OfferInput, parameters: ParameterSet) -> Iterator[Finding]:
    rule = parameters.get(offer.delivery_year, "cpqr_floor")
    if rule and rule.value == "no" and len({block.cpqr for block in offer.blocks}) > 1:
        message = (
            f"The blocks have different CPQR, and each is screened with its own. "
            f"A cap for each block cannot be requested in {offer.delivery_year}."
        )
        yield Finding(Code.BLOCK_CPQR, message, sources.CPQR_FLOOR)


def _judge(
    block: Block, limits: Limits, shared: tuple[Finding, ...], unpriced: Verdict | None, tolerance: Decimal
) -> BlockResult:
    breaches = list(_breaches(block.price, limits, tolerance))
    findings = (*(finding for _, finding, _ in breaches), *shared, *limits.findings)
    if unpriced or limits.missing:
        return BlockResult(block, limits, unpriced or Verdict.INCOMPLETE, findings)
    verdict, _, gap = breaches[0] if breaches else (Verdict.PASS, None, Decimal(0))
    mitigated = {Verdict.BELOW_FLOOR: None, Verdict.ABOVE_CAP: limits.ceiling}.get(verdict, block.price)
    values = (limits.cap.value, limits.floor.value, limits.competitive.value)
    return BlockResult(block, limits, verdict, findings, *values, mitigated, gap)


def _breaches(
    price: Decimal, limits: Limits, tolerance: Decimal
) -> Iterator[tuple[Verdict, Finding, Decimal]]:
    if limits.missing:
        return
    floor, ceiling, level = limits.floor.value, limits.ceiling, limits.level
    if floor is not None and price < floor:
        message = f"{dollars(price, 6)} is below the MOPR floor of {dollars(floor)}."
        yield Verdict.BELOW_FLOOR, Finding(Code.BELOW_FLOOR, message, sources.MOPR_RULES), floor - price
    if ceiling is not None and price > ceiling:
        name = "offer cap" if ceiling == limits.cap.value else "highest allowed offer"
        message = (
            f"{dollars(price, 6)} is above the {name} of {dollars(ceiling)}. PJM lowers it to that if the "
            "seller fails the market power test and the offer would raise the clearing price."
        )
        yield Verdict.ABOVE_CAP, Finding(Code.ABOVE_CAP, message, sources.MANUAL_18), price - ceiling
    if level is not None and price < (1 - tolerance) * level:
        margin = f"more than {plain(tolerance * 100)}% " if tolerance else ""
        name = (
            "competitive level" if level == limits.competitive.value else "competitive level within the cap"
        )
        message = f"{dollars(price, 6)} is {margin}below the {name} of {dollars(level)}."
        finding = Finding(Code.BELOW_COMPETITIVE, message, sources.OUR_CHOICE)
        yield Verdict.BELOW_COMPETITIVE, finding, level - price
