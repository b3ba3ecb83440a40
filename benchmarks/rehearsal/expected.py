"""Every limit, worked out from the market's rules in exact fractions. It uses none of the product's code."""

from decimal import Decimal
from enum import IntEnum, auto
from fractions import Fraction
from math import floor as round_down
from typing import Any, NamedTuple

from benchmarks.rehearsal.fleet import PROJECT_DOLLARS, PROJECT_YEARS, Resource

# Manual 18's tables for 2026/2027, which the provisional set escalates over four years.
ACR_2026 = {
    "combustion_turbine": 52,
    "combined_cycle": 113,
    "coal": 94,
    "steam_oil_gas": 64,
    "nuclear_multi": 537,
    "solar_tracking": 70,
    "wind_onshore": 147,
}
CONE_2026 = {"combined_cycle": 540, "battery": 502, "solar_tracking": 321}
ACR_GROWTH, CONE_GROWTH = Fraction("1.03") ** 4, Fraction("1.04") ** 4
POSTED_ACR = {"combustion_turbine": 61, "coal": 99}  # Invented.
COMMITTED_ABOVE = 20  # What a seller adds to PJM's floor.
_MACRS = (5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95)
_WORST_FIRST = ("below_floor", "above_cap", "below_competitive", "pass")
_NOTHING = Decimal(0)


class Stage(IntEnum):
    LOADED = auto()
    CERTIFIED = auto()
    REQUESTED = auto()
    DETERMINED = auto()
    POSTED = auto()
    ANSWERED = auto()
    DECIDED = auto()
    COMMITTED = auto()
    CLOSED = auto()
    OFFERED = auto()
    CORRECTED = auto()


class Block(NamedTuple):
    segment: str
    mw: Decimal
    price: Decimal


def _cents(amount: Fraction | int) -> Decimal:
    return Decimal(round_down(max(amount, 0) * 100 + Fraction(1, 2))) / 100


def _net(resource: Resource, gross: Fraction, times: Fraction | int = 1) -> Decimal:
    return _cents(times * (gross - Fraction(resource.revenue, 365)) / Fraction(resource.factor))


def _crf(years: int) -> Fraction:
    """With no bonus depreciation."""
    tax = 0.093 + 0.21 * (1 - 0.093)
    rate = 0.45 * 0.13 + 0.55 * 0.06 * (1 - tax)
    root, growth = (1 + rate) ** 0.5, (1 + rate) ** years
    written_off = sum(part / 100 / (1 + rate) ** year for year, part in enumerate(_MACRS[:years], 1))
    return Fraction(rate * growth * (1 - tax * root * written_off) / ((1 - tax) * root * (growth - 1)))


def _is_posted(resource: Resource, stage: Stage) -> bool:
    return stage >= Stage.POSTED and resource.technology in POSTED_ACR


def _default(resource: Resource, stage: Stage) -> Decimal | None:
    if _is_posted(resource, stage):
        return _net(resource, Fraction(POSTED_ACR[resource.technology]))
    gross = ACR_2026.get(resource.technology)
    return None if gross is None else _net(resource, Fraction(_cents(gross * ACR_GROWTH)))


def value_of(resource: Resource, claim: int) -> Decimal:
    story = resource.story
    assert story
    if story.method not in ("acr", "floor_acr"):
        return Decimal(claim)
    yearly = claim * ACR_GROWTH * (Fraction("1.1") if story.method == "acr" else 1)
    if story.has_project:
        yearly += PROJECT_DOLLARS * _crf(PROJECT_YEARS)
    return _net(resource, yearly / resource.share / 365)


def reviewed(resource: Resource, limit: str, stage: Stage) -> Decimal | None:
    """The value that a request puts in place of the default, if it does."""
    story = resource.story
    if not story or story.limit != limit or stage < Stage.DETERMINED:
        return None
    sellers = value_of(resource, resource.claimed)
    monitors = {"approve": sellers, "dispute": value_of(resource, resource.corrected)}.get(story.monitor)
    if stage >= Stage.DECIDED and story.pjm:
        return {"sellers": sellers, "monitors": monitors, "other": Decimal(resource.pjms)}.get(story.pjm)
    has_ended = stage >= Stage.ANSWERED and limit != "floor" and story.seller in ("", "withdraw")
    return None if has_ended else monitors


def is_capped(resource: Resource) -> bool:
    return not resource.is_planned and resource.technology != "demand_response"


def cap(resource: Resource, stage: Stage) -> Decimal | None:
    if not is_capped(resource):
        return None
    if (own := reviewed(resource, "cap", stage)) is not None:
        return own
    return (_default(resource, stage) or _NOTHING) if resource.elects_default else _NOTHING


def is_under_mopr(resource: Resource, stage: Stage) -> bool:
    if resource.technology == "demand_response" or stage < Stage.CERTIFIED:
        return False
    return resource.has_state_support or not resource.has_certified


def _uncommitted_floor(resource: Resource, stage: Stage) -> Decimal | None:
    if not is_under_mopr(resource, stage):
        return None
    if (own := reviewed(resource, "floor", stage)) is not None:
        return own
    if not resource.is_planned:
        return _default(resource, stage)
    gross = Fraction(_cents(CONE_2026[resource.technology] * CONE_GROWTH))
    return _net(resource, gross, Fraction(5, 2) if resource.technology == "battery" else 1)


def floor(resource: Resource, stage: Stage) -> Decimal | None:
    found = _uncommitted_floor(resource, stage)
    has_committed = stage >= Stage.COMMITTED and resource.story and resource.story.seller == "commit"
    return found + COMMITTED_ABOVE if found is not None and has_committed else found


def is_provisional(resource: Resource, stage: Stage) -> bool:
    """Until PJM posts, even the cap regime is. After that, what rests on an escalated or assumed figure."""
    has_floor = is_under_mopr(resource, stage)
    if stage < Stage.POSTED and is_capped(resource):
        return True
    own_cap, own_floor = (reviewed(resource, limit, stage) is not None for limit in ("cap", "floor"))
    if own_cap:
        assert resource.story
        return not (stage >= Stage.DECIDED and resource.story.pjm == "other")
    if resource.is_planned:
        return has_floor and not own_floor
    uses_default = (is_capped(resource) and resource.elects_default) or (has_floor and not own_floor)
    return uses_default and not _is_posted(resource, stage)


def _ceiling(resource: Resource, stage: Stage) -> Decimal | None:
    """A commitment raises the lowest allowed offer, and not the highest."""
    most = cap(resource, stage)
    return None if most is None else max(most, _uncommitted_floor(resource, stage) or _NOTHING)


def blocks(resource: Resource, stage: Stage) -> list[Block]:
    """Prices sit on a limit or a cent beyond it, so that an error of a cent changes a verdict."""
    habit, cent = resource.habit, Decimal("0.01")
    if habit == "absent" or stage < Stage.OFFERED:
        return []
    if habit == "above" and stage >= Stage.CORRECTED and resource.name.endswith(("0", "1", "2")):
        habit = "at_limit"
    least, most = floor(resource, stage) or _NOTHING, _ceiling(resource, stage)
    top = least + 100 if most is None else max(most, least)
    first = max(least, top - 9 * cent)
    prices = [min(first + step * cent, top) for step in range(10)]
    if habit == "zero":
        prices = [_NOTHING] * 10
    elif habit == "above":
        prices[-1] += cent
    elif habit == "low":
        prices[0] = max(least - cent, _NOTHING) if least else round(top / 2, 2)
    mw = Decimal(resource.position - 20 * (habit == "short")) / 10
    if habit == "seasonal":
        return [
            Block(name, mw - less, each) for name, less in (("summer", 0), ("winter", 1)) for each in prices
        ]
    return [Block("annual", mw, each) for each in prices]


def _verdict(resource: Resource, stage: Stage, price: Decimal) -> str:
    least, most = floor(resource, stage), _ceiling(resource, stage)
    if least is not None and price < least:
        return "below_floor"
    if most is None:
        return "pass"
    if price > most:
        return "above_cap"
    level = reviewed(resource, "cap", stage) or _default(resource, stage) or _NOTHING
    if resource.elects_default:
        level = min(level, most)
    return "below_competitive" if price < Decimal("0.9") * level else "pass"


def verdict(resource: Resource, stage: Stage) -> str | None:
    if not (offered := blocks(resource, stage)):
        return None
    if is_under_mopr(resource, stage) and floor(resource, stage) is None:
        return "invalid"
    return min((_verdict(resource, stage, each.price) for each in offered), key=_WORST_FIRST.index)


def withheld(resource: Resource, stage: Stage) -> Decimal:
    if stage < Stage.CLOSED or not is_capped(resource):
        return _NOTHING
    offered = min(
        sum(each.mw for each in blocks(resource, stage) if each.segment in ("annual", season))
        for season in ("summer", "winter")
    )
    return max(resource.position - offered - (reviewed(resource, "exception", stage) or _NOTHING), _NOTHING)


def row(resource: Resource, stage: Stage) -> dict[str, Any]:
    return {
        "seller": resource.seller,
        "position_mw": resource.position,
        "cap": cap(resource, stage),
        "floor": floor(resource, stage),
        "subject_to_mopr": is_under_mopr(resource, stage),
        "provisional": is_provisional(resource, stage),
        "verdict": verdict(resource, stage),
        "withheld_mw": withheld(resource, stage),
    }
