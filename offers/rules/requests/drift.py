"""How the monitor's own figures have moved since a request was filed, one figure at a time."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from offers.rules.building_blocks import OfferSheet
from offers.rules.inputs import OfferInput
from offers.rules.money import dollars, plain
from offers.rules.records import Record, text
from offers.rules.requests.valuation import Terms

_FIGURES = {
    "The monitor's net revenue": ("net_eas", "net_eas_years"),
    "The monitor's UCAP factor": ("ucap_factor", "eford"),
    "ICAP position": ("icap_mw",),
}


class Drift(NamedTuple):
    name: str
    then: str
    now: str
    terms: Terms  # With this figure, and those before it, brought up to date.


def figures_record(resource: OfferInput) -> Record:
    record: Record = {
        name: text(getattr(resource, name)) for name in ("net_eas", "ucap_factor", "eford", "icap_mw")
    }
    return record | {"net_eas_years": [[year, text(value)] for year, value in resource.net_eas_years]}


def _shown(terms: Terms) -> list[str]:
    sheet = OfferSheet(terms.resource, terms.parameters)
    revenue, factor = sheet.revenue().value, sheet.factor().value
    return [
        "Not entered" if revenue is None else f"{dollars(revenue)}/MW-year",
        "Not entered" if factor is None else plain(factor),
        f"{plain(terms.resource.icap_mw)} MW",
    ]


def drifts(filed: Record, today: Terms) -> Iterator[Drift]:
    """`filed` is the `figures_record` of the filing. Parameters come first, as today's serve throughout."""
    then: dict[str, Any] = {
        name: value and Decimal(value) for name, value in filed.items() if name != "net_eas_years"
    }
    then["net_eas_years"] = tuple((year, Decimal(value)) for year, value in filed["net_eas_years"])
    terms = today._replace(resource=replace(today.resource, **then))
    yield Drift("Parameters", "As in force when filed", "As now in force", terms)
    for (name, fields), old, new in zip(_FIGURES.items(), _shown(terms), _shown(today), strict=True):
        updated = {field: getattr(today.resource, field) for field in fields}
        terms = terms._replace(resource=replace(terms.resource, **updated))
        yield Drift(name, old, new, terms)
