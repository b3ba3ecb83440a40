"""How the monitor's own figures have moved since a request was filed, one figure at a time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from msgspec.structs import asdict

from offers.rules.building_blocks import OfferSheet
from offers.rules.money import dollars, plain
from offers.rules.requests.results import MonitorsFigures
from offers.rules.requests.valuation import Terms

FACTOR = "The monitor's UCAP factor"
NOT_ENTERED = "Not entered"
_FIGURES = {
    "The monitor's net revenue": ("net_eas", "net_eas_years"),
    FACTOR: ("ucap_factor", "eford"),
    "The unit's ICAP": ("unit_mw", "icap_mw"),
}


class Drift(NamedTuple):
    name: str
    then: str
    now: str
    terms: Terms  # With this figure, and those before it, brought up to date.


def _shown(terms: Terms) -> list[str]:
    sheet = OfferSheet(terms.resource, terms.parameters)
    revenue, factor = sheet.revenue().value, sheet.factor().value
    return [
        NOT_ENTERED if revenue is None else f"{dollars(revenue)}/MW-year",
        NOT_ENTERED if factor is None else plain(factor),
        f"{plain(terms.resource.whole_unit_mw)} MW",
    ]


def drifts(filed: MonitorsFigures, today: Terms) -> Iterator[Drift]:
    """Parameters come first, as today's serve throughout."""
    terms = today._replace(resource=replace(today.resource, **asdict(filed)))
    yield Drift("Parameters", "As in force when filed", "As now in force", terms)
    for (name, fields), old, new in zip(_FIGURES.items(), _shown(terms), _shown(today), strict=True):
        updated = {field: getattr(today.resource, field) for field in fields}
        terms = terms._replace(resource=replace(terms.resource, **updated))
        yield Drift(name, old, new, terms)
