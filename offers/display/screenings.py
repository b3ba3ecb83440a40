"""Stored screenings and valuations, arranged for reading."""

from decimal import Decimal
from typing import NamedTuple

from msoc_review.core.templatetags.ui import money, number
from offers.rules import CapBasis, Mopr, Status, Technology
from offers.rules.building_blocks import INPUTS
from offers.rules.derivations import StoredStep
from offers.rules.requests.results import Schedule, StoredValuation
from offers.rules.results import Result, StoredFinding

_TITLES = {"cap": "Offer cap", "floor": "MOPR floor", "competitive": "Competitive level"}
_INPUT_LABELS = {
    "icap_mw": "Position, MW",
    "summer_mw": "Summer position, MW",
    "winter_mw": "Winter position, MW",
    "unit_mw": "The whole unit, MW",
    "excepted_mw": "Excepted MW",
    "mopr": "MOPR",
    "lda": "LDA",
    "assumed_bra_price": "Assumed BRA price",
}
_INPUT_WORDS = {
    name: dict(kind.choices())
    for name, kind in (
        ("technology", Technology),
        ("status", Status),
        ("cap_basis", CapBasis),
        ("mopr", Mopr),
    )
}


class Titled(NamedTuple):
    title: str
    value: Decimal | None
    steps: list[StoredStep]


def _listed(numbers: list[int]) -> str:
    return f"{'Block' if len(numbers) == 1 else 'Blocks'} {', '.join(map(str, numbers))}"


def block_numbers(finding: StoredFinding, result: Result) -> str:
    """Which blocks a finding is about, unless it is about all of them."""
    return "" if len(finding.blocks) == len(result.blocks) else f"{_listed(finding.blocks)}: "


def derivations(result: Result) -> list[Titled]:
    """Each distinct calculation once. A level with the cap's own steps is named with the cap."""
    found: list[Titled] = []
    for index, limits in enumerate(result.limits):
        numbers = [block.number for block in result.blocks if block.limits == index]
        for name, derivation in limits.derivations.items():
            title, steps = _TITLES[name], derivation.steps
            if not steps or any(steps == each.steps for each in found):
                continue
            if name == "cap" and limits.competitive.steps == steps:
                title = "Offer cap and competitive level"
            if any(other.derivations[name] != derivation for other in result.limits):
                title = f"{title}, {_listed(numbers).lower()}"
            found.append(Titled(title, derivation.value, steps))
    return found


def amount(value: Decimal | None, limit: str = "cap") -> str:
    """An exception's value is in MW."""
    return f"{number(value)} MW" if limit == "exception" and value is not None else money(value)


def signed_amount(value: Decimal | None, limit: str) -> str:
    return f"+{amount(value, limit)}" if value and value > 0 else amount(value, limit)


def unit_of(limit: str) -> str:
    """What follows an `amount`."""
    return "ICAP" if limit == "exception" else "per MW-day UCAP"


def schedule_text(schedule: Schedule, limit: str = "cap") -> str:
    if len(schedule) <= 1:
        return amount(schedule[0].value if schedule else None, limit)
    return " and ".join(f"{money(each.value)} ({number(each.mw)} MW)" for each in schedule)


def valuation_derivations(valuation: StoredValuation) -> list[Titled]:
    """A request's limit for each block, then its CRFs."""
    found, several = [], len(valuation.schedule) > 1
    for block, derivation in zip(valuation.schedule, valuation.derivations, strict=True):
        name = derivation.steps[-1].label if derivation.steps else "Limit"
        found.append(
            Titled(f"{name}, block {block.number}" if several else name, derivation.value, derivation.steps)
        )
    return found + [Titled(each.title, None, each.steps) for each in valuation.crfs if len(each.steps) > 1]


def inputs_in_words(result: Result) -> list[tuple[str, str]]:
    labels = {name: label for name, (label, _) in INPUTS.items()} | _INPUT_LABELS
    return [
        (labels.get(name, name.replace("_", " ").capitalize()), _INPUT_WORDS.get(name, {}).get(value, value))
        for name, value in result.inputs.items()
    ]


def money_to(before: Decimal | None, after: Decimal | None) -> str:
    return money(after) if before == after else f"{money(before)} → {money(after)}"
