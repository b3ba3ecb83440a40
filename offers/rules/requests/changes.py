"""What a review changes in a claim, what each change is worth, and how two claims differ."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from offers.rules.requests import lines
from offers.rules.requests.claims import Claim, Values, item_label, shown, title
from offers.rules.requests.valuation import Terms, Valuation, value_claim

# A struck line that the calculation cannot do without falls back to these.
_WHEN_STRUCK: dict[str, Values] = {lines.PRICE.key: {"amount": "0"}, lines.REVENUE.key: {"basis": "monitor"}}


class Change(NamedTuple):
    values: Values | None  # The line as the monitor would have it; None strikes it.
    reason: str


class Difference(NamedTuple):
    line: str
    item: str
    before: str
    after: str


def changed_claim(claim: Claim, changes: Mapping[str, Change]) -> Claim:
    def replacement(key: str, change: Change) -> Values:
        if change.values is not None:
            return change.values
        if key == lines.ESCALATION.key:
            return {**claim.lines[key], "rate": "0"} if key in claim.lines else {}
        if key == lines.PLANT.key:
            return {"part": "0", "whole": "1"}
        return _WHEN_STRUCK.get(key, {})

    return claim.with_lines({key: replacement(key, change) for key, change in changes.items()})


def leaves_nothing(changes: Mapping[str, Change]) -> bool:
    """Striking what a request rests on denies it. It never sets the value to zero."""
    return any(line.key in changes and changes[line.key].values is None for line in lines.ESSENTIAL)


def difference(before: Decimal | None, after: Decimal | None) -> Decimal | None:
    return None if before is None or after is None else after - before


def effects(
    claim: Claim, changes: Mapping[str, Change], terms: Terms
) -> tuple[dict[str, list[Decimal | None]], Valuation]:
    """What each change does to each block's limit, and the value with all of them.

    The changes are made one after another in the form's order, and each is credited with the move in the
    rounded limit. So the parts add up to the whole difference exactly, though changes interact.
    """
    valuation = value_claim(claim, terms)
    numbers = [tranche.number for tranche in valuation.tranches]
    made: dict[str, Change] = {}
    parts = {}
    for key in filter(changes.__contains__, lines.LINES):
        made[key] = changes[key]
        before, valuation = valuation, value_claim(changed_claim(claim, made), terms, frozenset(made))
        parts[key] = [difference(before.value_of(number), valuation.value_of(number)) for number in numbers]
    return parts, valuation


def differences(before: Claim, after: Claim, revenue_years: Sequence[int]) -> Iterator[Difference]:
    for line in lines.LINES.values():
        for item in line.items:
            old, new = (claim.text(line, item.name) for claim in (before, after))
            if old != new:
                name = title(line, after.lines.get(line.key) or before.lines[line.key])
                yield Difference(name, item_label(item, revenue_years), shown(item, old), shown(item, new))
