"""The published figures that ship with the product: a file for each year, the zones, and past hours."""

import tomllib
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from offers.rules.parameters import CATALOGUE, Figure, ParameterSet, Zone
from offers.rules.vocabulary import DeliveryYear

_FOLDER = Path(__file__).parent


@cache
def shipped() -> ParameterSet:
    figures = [figure for path in sorted(_FOLDER.glob("years/*.toml")) for figure in _figures(path)]
    zones = [
        Zone(name, tuple(zone.get("also_written", ())), tuple(zone["ldas"]))
        for name, zone in _read(_FOLDER / "zones.toml").items()
    ]
    return ParameterSet([*figures, *_assessment_hours()], zones)


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)


def _figures(path: Path) -> Iterator[Figure]:
    year = DeliveryYear.parse(path.stem)
    for parameter, entry in _read(path).items():
        definition = CATALOGUE[parameter]
        values = entry["values"] if "values" in entry else {"": entry["value"]}
        for applies_to, written in values.items():
            value = written if definition.is_text else None if written == "none" else Decimal(written)
            confirmed = entry.get("confirmed", True)  # Or a list of the values that are.
            is_confirmed = applies_to in confirmed if isinstance(confirmed, list) else confirmed
            yield Figure(year, parameter, applies_to, value, entry["source"], is_confirmed)


def _assessment_hours() -> Iterator[Figure]:
    history = _read(_FOLDER / "assessment_hours.toml")
    for year, areas in history["years"].items():
        for area, hours in areas.items():
            yield Figure(
                DeliveryYear.parse(year), "assessment_hours", area, Decimal(hours), history["source"]
            )
