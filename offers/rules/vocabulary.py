"""The market's closed lists, and delivery years."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Self


class Labelled(StrEnum):
    """A stable value for files and databases, with a label for people."""

    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        return member

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        return [(member.value, member.label) for member in cls]


class Technology(Labelled):
    NUCLEAR_SINGLE = "nuclear_single", "Nuclear, single unit"
    NUCLEAR_MULTI = "nuclear_multi", "Nuclear, multiple units"
    COAL = "coal", "Coal"
    COMBINED_CYCLE = "combined_cycle", "Combined cycle"
    COMBUSTION_TURBINE = "combustion_turbine", "Combustion turbine"
    STEAM_OIL_GAS = "steam_oil_gas", "Steam, oil or gas"
    SOLAR_FIXED = "solar_fixed", "Solar, fixed"
    SOLAR_TRACKING = "solar_tracking", "Solar, tracking"
    WIND_ONSHORE = "wind_onshore", "Wind, onshore"
    WIND_OFFSHORE = "wind_offshore", "Wind, offshore"
    BATTERY = "battery", "Battery"
    HYDRO = "hydro", "Hydro"
    DIESEL = "diesel", "Diesel"
    HYBRID = "hybrid", "Hybrid"
    OTHER = "other", "Other"
    DEMAND_RESPONSE = "demand_response", "Demand response"


class AuctionKind(Labelled):
    BRA = "BRA", "Base Residual Auction"
    IA1 = "IA1", "First Incremental Auction"
    IA2 = "IA2", "Second Incremental Auction"
    IA3 = "IA3", "Third Incremental Auction"


class Status(Labelled):
    EXISTING = "existing", "Existing"
    PLANNED = "planned", "Planned"


class Segment(Labelled):
    ANNUAL = "annual", "Annual"
    SUMMER = "summer", "Summer"
    WINTER = "winter", "Winter"


class CapBasis(Labelled):
    NONE = "none", "No cap elected"
    DEFAULT = "default", "Default cap"
    UNIT_SPECIFIC = "unit_specific", "Unit-specific cap"
    OPPORTUNITY_COST = "opportunity_cost", "Opportunity cost"
    BRA_PRICE = "bra_price", "1.1 × BRA price"


class Mopr(Labelled):
    NO = "no", "Not subject to MOPR"
    CLEARED = "cleared", "Subject to MOPR, cleared before"
    NEW_ENTRY = "new_entry", "Subject to MOPR, new entry"


class Regime(Labelled):
    NET_CONE_B = "net_cone_b", "Net CONE × B"
    NET_ACR = "net_acr", "Net ACR"


class Verdict(Labelled):
    """In order of precedence: a block gets the first that fits."""

    INVALID = "invalid", "Invalid"
    INCOMPLETE = "incomplete", "Incomplete"
    BELOW_FLOOR = "below_floor", "Below floor"
    ABOVE_CAP = "above_cap", "Above cap"
    BELOW_COMPETITIVE = "below_competitive", "Below competitive"
    PASS = "pass", "Pass"


_YEAR_PAIR = re.compile(r"([0-9]{4})\s*[/\-–_]\s*([0-9]{4}|[0-9]{2})")


@dataclass(frozen=True, order=True, slots=True)
class DeliveryYear:
    """1 June of `start` to 31 May of the next year."""

    start: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _YEAR_PAIR.fullmatch(text.strip())
        if not match:
            raise ValueError("Write a delivery year as two consecutive years, such as 2026/2027.")
        start = int(match[1])
        if not 2000 <= start < 2100:
            raise ValueError("A delivery year must start between 2000 and 2099.")
        if not str(start + 1).endswith(match[2]):
            raise ValueError(f"The two years must be consecutive, as in {cls(start)}.")
        return cls(start)

    def __str__(self) -> str:
        return f"{self.start}/{self.start + 1}"

    @property
    def days(self) -> int:
        return (date(self.start + 1, 6, 1) - date(self.start, 6, 1)).days

    def days_in(self, segment: Segment) -> int:
        """Winter is November to April; summer is June to October and the next May."""
        winter = (date(self.start + 1, 5, 1) - date(self.start, 11, 1)).days
        return {Segment.ANNUAL: self.days, Segment.WINTER: winter}.get(segment, self.days - winter)
