"""An invented fleet and its requests. A resource depends only on its number, so every size starts alike."""

import random
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

FILING_SELLERS = 8  # Only these have accounts. The others deal with PJM alone.
PROJECT_DOLLARS, PROJECT_YEARS = 2_000_000, 10
_ZONES = ("AEP", "APS", "ATSI", "BGE", "COMED", "DOM", "DPL", "JCPL", "PECO", "PEPCO", "PPL", "PSEG")
_EXISTING = (
    *["combustion_turbine", "combined_cycle", "coal"] * 3,
    *("steam_oil_gas", "nuclear_multi", "solar_tracking", "wind_onshore", "hydro", "demand_response"),
)
_PLANNED = ("combined_cycle", "battery", "solar_tracking")
_HABITS = (*["at_limit"] * 4, "zero", "zero", "above", "low", "short")


class Story(NamedTuple):
    """What becomes of a request. A blank is silence."""

    method: str
    monitor: str = ""
    seller: str = ""
    pjm: str = ""
    has_project: bool = False

    @property
    def limit(self) -> str:
        return "cap" if self.method == "acr" else self.method.partition("_")[0]


STORIES = (
    Story("acr", "approve", "agree"),
    Story("floor_acr", "approve", "commit", "monitors"),
    Story("exception", "approve", "agree"),
    Story("acr", "dispute", "disagree", "other"),
    Story("acr", "approve"),
    Story("floor_new_entry", "deny"),
    Story("acr", "approve", "agree", has_project=True),
    Story("acr", "dispute", "agree"),
    Story("acr", "dispute", "disagree", "sellers"),
    Story("acr", "dispute", "disagree", "monitors", has_project=True),
    Story("acr", "dispute", "disagree", "rejected"),
    Story("acr", "deny"),
    Story("acr", "dispute", "withdraw"),
    Story("acr", pjm="sellers"),
    Story("floor_acr", "dispute", pjm="other"),
    Story("floor_acr", "approve", pjm="rejected"),
    Story("floor_new_entry", "approve", "commit", "sellers"),
    Story("exception", "deny"),
    Story("exception", "dispute", "disagree", "other"),
    Story("exception", "approve"),
)


@dataclass(frozen=True)
class Resource:
    seller: str
    name: str
    technology: str
    zone: str
    is_planned: bool
    share: int
    position: int
    factor: Decimal
    revenue: int  # It serves as the zonal revenue too, and the factor as the class rating.
    elects_default: bool
    has_state_support: bool
    has_certified: bool
    habit: str  # How it offers.
    story: Story | None
    claimed: int  # Dollars a year, dollars per MW-day or MW, by the request's method.
    corrected: int  # What the monitor puts in its place, in a dispute.
    pjms: int  # PJM's own value, if it sets one.


def _claims(story: Story | None, share: int, dice: random.Random) -> tuple[int, int, int]:
    match story and story.method:
        case "acr":
            costs = share * dice.randrange(40_000, 70_000)
            return costs, costs * 4 // 5, dice.randrange(130, 160)
        case "floor_acr":
            costs = share * dice.randrange(14_000, 17_000)
            return costs, costs * 11 // 10, dice.randrange(15, 25)
        case "floor_new_entry":
            return dice.randrange(250, 350), 0, 0
        case "exception":
            return 20, 10, 15
    return 0, 0, 0


def _resource(number: int, sellers: int, story: Story | None) -> Resource:
    dice = random.Random(number)
    is_planned, share = number % 23 == 0, dice.randrange(5, 60) * 10
    technology, habit = dice.choice(_PLANNED if is_planned else _EXISTING), dice.choice(_HABITS)
    if story:
        is_planned = story.method == "floor_new_entry"
        technology = "combined_cycle" if is_planned else dice.choice(_EXISTING[:3])
        habit = "short" if story.limit == "exception" else dice.choice(("at_limit", "at_limit", "above"))
    elif number % 110 == 0:  # It has state support, and its technology has no default floor.
        is_planned, technology = False, "hydro"
    elif number % 50 == 48:  # Its twenty blocks make up for the next one's.
        is_planned, technology, habit = False, "wind_onshore", "seasonal"
    elif number % 50 == 49:
        habit = "absent"
    return Resource(
        f"Seller {number % (FILING_SELLERS if story else sellers):03}",
        f"Unit {number:04}",
        technology,
        dice.choice(_ZONES),
        is_planned,
        share,
        share - 10 * (number % 7 == 0),
        Decimal(dice.randrange(55, 96)) / 100,
        dice.randrange(12_000 if story else 45_000),
        bool(story) or number % 9 != 0,
        story.limit == "floor" if story else number % 11 == 0,
        bool(story) or number % 37 != 0,
        habit,
        story,
        *_claims(story, share, dice),
    )


def fleet(size: int, sellers: int, requests: int) -> list[Resource]:
    return [
        _resource(number, sellers, STORIES[number % len(STORIES)] if number < requests else None)
        for number in range(size)
    ]
