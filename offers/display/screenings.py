"""Reading a stored screening for display. Pages and letters share these."""

import re
from typing import NamedTuple

from msoc_review.core.templatetags.ui import money, number
from offers.rules.building_blocks import INPUTS
from offers.rules.records import Record
from offers.rules.requests.records import Schedule

_TITLES = {"cap": "Offer cap", "floor": "MOPR floor", "competitive": "Competitive level"}
_KEY = re.compile(rf" \((?:parameter \w+|{'|'.join(INPUTS)})\)")


class Titled(NamedTuple):
    title: str
    value: str | None
    steps: list[Record]


def in_words(message: str) -> str:
    """Without the names of columns and parameters, which only help someone who is mending a sheet."""
    return _KEY.sub("", message)


def with_unit(step: Record) -> str:
    """Such as "$13.77/MW-day UCAP" or "100 MW ICAP"."""
    shown, unit = str(step["shown"]), str(step["unit"])
    if step["value"] is None:
        return shown
    return shown + unit.removeprefix("$") if unit.startswith("$") else f"{shown} {unit}".strip()


def _listed(numbers: list[int]) -> str:
    return f"{'Block' if len(numbers) == 1 else 'Blocks'} {', '.join(map(str, numbers))}"


def block_numbers(finding: Record, result: Record) -> str:
    """Which blocks a finding is about, unless it is about all of them."""
    return "" if len(finding["blocks"]) == len(result["blocks"]) else f"{_listed(finding['blocks'])}: "


def derivations(result: Record) -> list[Titled]:
    """Each distinct calculation once. A level with the cap's own steps is named with the cap."""
    found: list[Titled] = []
    for index, limits in enumerate(result["limits"]):
        numbers = [block["number"] for block in result["blocks"] if block["limits"] == index]
        for name, title in _TITLES.items():
            steps = limits[name]["steps"]
            if not steps or any(steps == each.steps for each in found):
                continue
            if name == "cap" and limits["competitive"]["steps"] == steps:
                title = "Offer cap and competitive level"
            if any(other[name] != limits[name] for other in result["limits"]):
                title = f"{title}, {_listed(numbers).lower()}"
            found.append(Titled(title, limits[name]["value"], steps))
    return found


def schedule_text(schedule: Schedule | None) -> str:
    if not schedule or len(schedule) == 1:
        return money(schedule[0]["value"] if schedule else None)
    return " and ".join(f"{money(each['value'])} ({number(each['mw'])} MW)" for each in schedule)


def valuation_derivations(valuation: Record) -> list[Titled]:
    """A request's limit for each block, then its CRFs."""
    found = []
    for block, derivation in zip(valuation["schedule"], valuation["derivations"], strict=True):
        name = derivation["steps"][-1]["label"] if derivation["steps"] else "Limit"
        several = len(valuation["schedule"]) > 1
        found.append(
            Titled(
                f"{name}, block {block['number']}" if several else name,
                derivation["value"],
                derivation["steps"],
            )
        )
    return found + [
        Titled(each["title"], None, each["steps"]) for each in valuation["crfs"] if len(each["steps"]) > 1
    ]
