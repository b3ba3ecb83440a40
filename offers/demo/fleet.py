"""Sixty invented resources, ten for each seller."""

import random
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from msoc_review.accounts.models import Seller, User
from offers.models import Resource
from offers.rules import Status, Technology
from offers.services import setup


class Kind(NamedTuple):
    technology: Technology
    suffix: str
    sizes: tuple[int, int]  # MW
    revenues: tuple[int, int]  # $/MW-year
    factor: str


CT = Kind(Technology.COMBUSTION_TURBINE, "CT", (60, 320), (3_000, 12_000), "0.60")
CC = Kind(Technology.COMBINED_CYCLE, "CC", (400, 950), (16_000, 36_000), "0.74")
COAL = Kind(Technology.COAL, "Coal", (450, 1100), (-4_000, 16_000), "0.83")
STEAM = Kind(Technology.STEAM_OIL_GAS, "Steam", (200, 600), (1_000, 9_000), "0.73")
NUCLEAR = Kind(Technology.NUCLEAR_MULTI, "Nuclear", (1100, 2300), (190_000, 260_000), "0.95")
WIND = Kind(Technology.WIND_ONSHORE, "Wind", (80, 260), (38_000, 52_000), "0.41")
# Its factor fits the invented sunshine, which the demo's summer emergencies favour.
SOLAR = Kind(Technology.SOLAR_TRACKING, "Solar", (40, 160), (21_000, 30_000), "0.26")
HYDRO = Kind(Technology.HYDRO, "Hydro", (40, 300), (30_000, 60_000), "0.38")
BATTERY = Kind(Technology.BATTERY, "Storage", (20, 100), (140_000, 160_000), "0.50")
RESPONSE = Kind(Technology.DEMAND_RESPONSE, "Demand Response", (20, 90), (0, 1), "0.69")

# A resource's place in its row picks its story: see `offers.demo.offers`.
FLEETS = (
    (CT, CC, COAL, CT, CT, CC, STEAM, CT, BATTERY, CC),
    (CC, COAL, CC, STEAM, CT, CT, COAL, CC, BATTERY, RESPONSE),
    (WIND, WIND, HYDRO, WIND, WIND, SOLAR, HYDRO, CC, BATTERY, SOLAR),
    (COAL, CT, STEAM, CC, CT, COAL, CT, STEAM, BATTERY, RESPONSE),
    (NUCLEAR, HYDRO, CC, CC, CT, NUCLEAR, HYDRO, CT, BATTERY, NUCLEAR),
    (CT, CT, CT, CT, STEAM, CT, CT, CT, BATTERY, CT),
)
_PLACES = ("Mockingbird", "Specimen", "Makebelieve", "Notional", "Fable", "Standin")
_FEATURES = ("Creek", "Ridge", "Point", "Valley", "Ferry", "Hollow", "Junction", "Mills", "Landing", "Gap")
_ZONES = ("PECO", "AEP", "COMED", "DOM", "PPL", "PSEG", "ATSI", "BGE", "APS", "JCPL")


def create_fleet(sellers: list[Seller], by: User, dice: random.Random) -> Iterator[tuple[Resource, Kind]]:
    for row, (seller, kinds) in enumerate(zip(sellers, FLEETS, strict=True)):
        for place, kind in enumerate(kinds):
            planned = kind is BATTERY
            resource = Resource(
                seller=seller,
                name=f"{_PLACES[row]} {_FEATURES[place]} {kind.suffix}",
                code=f"00{row + 1}{place:02}",
                technology=kind.technology.value,
                zone=_ZONES[(row + place) % len(_ZONES)],
                status=(Status.PLANNED if planned else Status.EXISTING).value,
                cleared_before=not planned,
                icap_mw=Decimal(dice.randrange(*kind.sizes, 10)),
                in_service_year=None if planned else dice.randrange(1995, 2019),
            )
            yield setup.save_resource(resource=resource, by=by), kind
