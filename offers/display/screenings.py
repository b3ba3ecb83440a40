"""Stored screenings and valuations, arranged for reading."""

from decimal import Decimal
from typing import NamedTuple

from msoc_review.core.templatetags.ui import money, number
from offers.rules.derivations import StoredStep
from offers.rules.requests.results import Schedule, StoredValuation
from offers.rules.results import Result, StoredFinding

_TITLES = {"cap": "Offer cap", "floor": "MOPR floor", "competitive": "Competitive level"}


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


def schedule_text(schedule: Schedule) -> str:
    if len(schedule) <= 1:
        return money(schedule[0].value if schedule else None)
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
