"""The three prices that a block is held against, taken together."""

from dataclasses import dataclass, replace
from decimal import Decimal

from offers.rules import sources
from offers.rules.building_blocks import INPUTS
from offers.rules.caps import offer_cap
from offers.rules.findings import Code, Finding
from offers.rules.floors import mopr_floor
from offers.rules.inputs import Determined, OfferInput
from offers.rules.money import dollars
from offers.rules.parameters import CATALOGUE, Figure, ParameterSet
from offers.rules.wording import Missing, naming
from offers.rules.worksheet import Derivation


@dataclass(frozen=True, slots=True)
class Limits:
    cap: Derivation
    floor: Derivation
    competitive: Derivation
    ceiling: Decimal | None  # The larger of cap and floor; None where no cap applies.
    level: Decimal | None  # What a low price is compared with.
    missing: tuple[Missing, ...]  # What the cap or the floor lacks.
    figures: tuple[Figure, ...]
    findings: tuple[Finding, ...]

    @property
    def is_provisional(self) -> bool:
        return any(each.is_provisional for each in self.derivations.values())

    @property
    def is_unverified(self) -> bool:
        return any(finding.code is Code.UNVERIFIED_INPUT for finding in self.findings)

    @property
    def derivations(self) -> dict[str, Derivation]:
        return {"cap": self.cap, "floor": self.floor, "competitive": self.competitive}


def limits_for(
    offer: OfferInput,
    parameters: ParameterSet,
    floor: Derivation,
    cpqr: Decimal | None = None,
    determined: Determined | None = None,
) -> Limits:
    result = offer_cap(offer, parameters, cpqr, determined)
    cap, competitive = result.cap, result.competitive
    findings = list(result.findings)

    ceiling = cap.value
    # A commitment is the seller's own word, so it raises the lowest allowed offer and never the highest.
    reviewed = floor.value
    if offer.committed_floor is not None:
        reviewed = mopr_floor(replace(offer, committed_floor=None), parameters).floor.value
    if cap.value is not None and floor.value is not None and floor.value > cap.value:
        ceiling = max(cap.value, reviewed or cap.value)
        message = f"The MOPR floor of {dollars(floor.value)} is above the cap of {dollars(cap.value)}, "
        if ceiling == floor.value:
            message += "so the floor is both the lowest and the highest allowed offer."
        else:
            message += (
                "by the seller's own commitment. That does not raise the highest allowed offer, "
                f"{dollars(ceiling)}, "
                "so an offer at the floor needs a reviewer's approval."
            )
        source = sources.IMM_2021 if ceiling == floor.value else sources.OUR_CHOICE
        findings.append(Finding(Code.FLOOR_ABOVE_CAP, message, source))
    # A seller that elected no cap chose its zero, so it is still compared with its costs.
    level = competitive.value
    if level is not None and ceiling is not None and not result.is_unelected:
        level = min(level, ceiling)

    missing = tuple(dict.fromkeys(cap.missing + floor.missing))
    for name, derivation in (("cap", cap), ("floor", floor)):
        if derivation.missing:
            message = naming(f"The {name} cannot be worked out without:", derivation.missing)
            findings.append(Finding(Code.MISSING_INPUT, message, sources.OUR_CHOICE))
    if competitive.missing and not missing:
        message = naming("Low prices are not checked. The competitive level needs:", competitive.missing)
        findings.append(Finding(Code.COMPETITIVE_UNKNOWN, message, sources.OUR_CHOICE))

    figures = tuple(dict.fromkeys(cap.figures + floor.figures + competitive.figures))
    provisional = sorted({CATALOGUE[each.parameter].label for each in figures if each.provisional})
    if cap.has_provisional_input or floor.has_provisional_input:
        provisional.append("those behind the value fixed in review")
    if provisional:
        message = f"Provisional parameters were used ({'; '.join(provisional)}), so the result may change."
        findings.append(Finding(Code.PROVISIONAL_PARAMETERS, message, sources.OUR_CHOICE))
    if unverified := sorted(offer.unverified & (cap.inputs | floor.inputs | competitive.inputs)):
        names = " and ".join(INPUTS[name][0] for name in unverified)
        message = f"Unverified: {names} came from the seller. The monitor's own figures will bind."
        findings.append(Finding(Code.UNVERIFIED_INPUT, message, sources.OUR_CHOICE))
    return Limits(cap, floor, competitive, ceiling, level, missing, figures, tuple(findings))
