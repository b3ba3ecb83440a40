"""The nested LDAs of one auction, each with its demand curve and its import limit."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from offers.rules.demand import Demand
from offers.rules.ldas import RTO
from offers.rules.parameters import CATALOGUE, ParameterSet
from offers.rules.records import Stored
from offers.rules.vocabulary import AuctionKind, DeliveryYear

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]

_USUAL_RELEVANT_SUPPLY = Decimal("1.5")
_PARAMETERS = ("demand_curve", "cetl", "price_floor", "price_cap", "relevant_supply")


class Unclearable(ValueError):
    """Each cause is a sentence for the user."""

    def __init__(self, *causes: str) -> None:
        super().__init__(" ".join(causes))
        self.causes = causes


class Area(Stored, frozen=True):
    name: str
    parent: str  # Empty for the RTO.
    cetl: float
    points: list[tuple[float, float]]  # MW and price, held between any price floor and cap.
    unheld: list[tuple[float, float]] = []  # The same before that, where it differs.


class Market(Stored, frozen=True):
    """All that a clearing takes from the parameters."""

    delivery_year: str
    days: int
    areas: list[Area]
    relevant_supply: float = float(_USUAL_RELEVANT_SUPPLY)
    sources: list[str] = []
    is_provisional: bool = False


class Curve:
    """An area's demand for the MW inside it: its curve, less what it can import."""

    def __init__(self, area: Area) -> None:
        mw, self.prices = np.array(area.points, dtype=float).T.copy()
        self.mw = mw - area.cetl

    def price_at(self, mw: ArrayLike) -> Floats:
        return np.asarray(np.interp(mw, self.mw, self.prices))

    def most_at(self, price: ArrayLike) -> Floats:
        """The most MW for which it pays this price: no limit on its last flat, and none above its first."""
        price = np.asarray(price)
        after = np.searchsorted(-self.prices, -price, side="right")  # The first point that pays less.
        right = np.clip(after, 1, len(self.mw) - 1)
        drop = self.prices[right - 1] - self.prices[right]
        share = (self.prices[right - 1] - price) / np.where(drop > 0, drop, 1)
        mw = self.mw[right - 1] + share * (self.mw[right] - self.mw[right - 1])
        return np.where(after == 0, -np.inf, np.where(after == len(self.mw), np.inf, mw))


class Tree:
    """The areas numbered so that each comes just before all those inside it. The RTO is 0."""

    def __init__(self, areas: Sequence[Area]) -> None:
        def within(parent: str) -> Iterator[Area]:
            for area in areas:
                if area.parent == parent:
                    yield area
                    yield from within(area.name)

        self.areas = list(within(""))
        self.number = {area.name: number for number, area in enumerate(self.areas)}
        self.parents = [self.number.get(area.parent, -1) for area in self.areas]
        self.curves = [Curve(area) for area in self.areas]
        self.ends = [number + 1 + len(list(within(area.name))) for number, area in enumerate(self.areas)]

    def __len__(self) -> int:
        return len(self.areas)

    @cached_property
    def children(self) -> list[list[int]]:
        return [
            [each for each, parent in enumerate(self.parents) if parent == area] for area in range(len(self))
        ]

    def holds(self, area: int, places: NDArray[np.integer]) -> NDArray[np.bool_]:
        return (places >= area) & (places < self.ends[area])


def _floats(curve: Demand) -> list[tuple[float, float]]:
    return [(float(mw), float(price)) for mw, price in curve.points]


def market_of(parameters: ParameterSet, year: DeliveryYear, auction: str = AuctionKind.BRA) -> Market:
    """Raises `Unclearable`, with every cause."""
    if auction != AuctionKind.BRA:
        raise Unclearable(
            f"Only a base auction can be cleared, and this is an incremental one ({auction}), whose demand "
            "is not on file."
        )
    used = [each for each in parameters if each.delivery_year == year and each.parameter in _PARAMETERS]
    curves = {each.applies_to: each for each in used if each.parameter == "demand_curve"}
    if RTO not in curves:
        raise Unclearable(
            f"No demand curve is on file for the RTO in {year}. Import PJM's planning workbook, "
            "enter the curves, "
            "or add a provisional set."
        )
    floor, cap = (parameters.number(year, name) for name in ("price_floor", "price_cap"))
    causes = (
        [f"The price floor of {floor} is above the price cap of {cap}."]
        if floor and cap is not None and floor > cap
        else []
    )
    causes += [
        f"{each.applies_to} has an import limit (CETL) in {year}, but no demand curve."
        for each in used
        if each.parameter == "cetl" and each.applies_to not in curves
    ]
    areas = []
    for name, figure in curves.items():
        limit = Decimal(0) if name == RTO else parameters.number(year, "cetl", name)
        if limit is None:
            causes.append(f"{name} has a demand curve in {year}, but no import limit (CETL).")
        try:
            posted = Demand.parse(str(figure.value))
        except ValueError as error:
            causes.append(f"{name}, {year}: {error}")
            continue
        parent = next((each for each in parameters.ldas_around(name)[1:] if each in curves), "")
        held = posted.held(floor, cap)
        areas.append(
            Area(name, parent, float(limit or 0), _floats(held), _floats(posted) if held != posted else [])
        )
    if causes:
        raise Unclearable(*causes)
    relevant = float(parameters.number(year, "relevant_supply") or _USUAL_RELEVANT_SUPPLY)
    sources = list(dict.fromkeys(f"{CATALOGUE[each.parameter].label}: {each.citation}" for each in used))
    return Market(str(year), year.days, areas, relevant, sources, any(each.provisional for each in used))


def places_in(market: Market, parameters: ParameterSet) -> dict[str, str]:
    """For each zone and LDA, the innermost area of the market that holds it."""
    modelled = {area.name for area in market.areas}
    return {
        place: next(each for each in parameters.ldas_around(place) if each in modelled)
        for place in (*parameters.ldas, *parameters.zones)
    }
