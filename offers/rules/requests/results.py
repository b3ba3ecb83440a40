"""A valuation as it is stored, and two of them compared."""

from decimal import Decimal
from typing import Self

from offers.rules.derivations import MayLack, StoredDerivation, StoredFigure, as_stored, lacking
from offers.rules.inputs import OfferInput
from offers.rules.money import dollars, to_cents
from offers.rules.records import FORMAT, Stored
from offers.rules.requests.valuation import Valuation


class Stretch(Stored, frozen=True):
    """The limit for so many MW."""

    number: int
    mw: Decimal
    value: Decimal | None


Schedule = list[Stretch]  # The first block first.


def prices(schedule: Schedule) -> list[Decimal]:
    """Those that are known."""
    return [each.value for each in schedule if each.value is not None]


def is_priced(schedule: Schedule) -> bool:
    return all(each.value is not None for each in schedule)


class MonitorsFigures(Stored, frozen=True):
    """Named as the fields of an `OfferInput`."""

    net_eas: Decimal | None
    ucap_factor: Decimal | None
    eford: Decimal | None
    icap_mw: Decimal
    net_eas_years: tuple[tuple[int, Decimal], ...]
    unit_mw: Decimal | None = None

    @classmethod
    def of(cls, resource: OfferInput) -> Self:
        return cls(**{name: getattr(resource, name) for name in cls.__struct_fields__})


class StoredValuation(MayLack, frozen=True, kw_only=True):
    format: int = FORMAT
    schedule: Schedule
    derivations: list[StoredDerivation]
    crfs: list[StoredDerivation]
    figures: MonitorsFigures
    competitive: Decimal | None
    gross_acr: str | None  # As shown.
    net_acr: Decimal | None
    cpqr: Decimal | None  # The first block's, however it was claimed.
    parameters: list[StoredFigure]
    uses_estimate: bool
    is_provisional: bool

    @classmethod
    def of(cls, valuation: Valuation) -> Self:
        limits, parts = [tranche.limit for tranche in valuation.tranches], valuation.parts
        figures = dict.fromkeys(figure for limit in limits for figure in limit.figures)
        return cls(
            schedule=[
                Stretch(each.number, Decimal(f"{each.mw.normalize():f}"), each.limit.value)
                for each in valuation.tranches
            ],
            derivations=[StoredDerivation.of(limit) for limit in limits],
            crfs=[StoredDerivation.of(each, title) for title, each in valuation.crfs.items()],
            figures=MonitorsFigures.of(valuation.resource),
            competitive=valuation.competitive,
            gross_acr=None if parts.gross_acr is None else dollars(parts.gross_acr, most=4),
            net_acr=as_stored(parts.net_acr),
            cpqr=as_stored(parts.cpqr),
            parameters=[StoredFigure.of(figure) for figure in figures],
            uses_estimate=parts.uses_estimate,
            is_provisional=any(limit.is_provisional for limit in limits),
            **lacking(list(dict.fromkeys(what for limit in limits for what in limit.missing))),
        )

    @property
    def claimed_cpqr(self) -> Decimal | None:
        return None if self.cpqr is None else to_cents(self.cpqr)


class Row(Stored, frozen=True):
    line: str
    sellers: str
    monitors: str
    effects: list[Decimal | None]  # For each block. Empty when the line is accepted.
    reason: str
    key: str = ""  # Of the line. The monitor's own figures have none.


class Total(Stored, frozen=True):
    number: int
    requested: Decimal | None
    determined: Decimal | None
    difference: Decimal | None


class Comparison(Stored, frozen=True):
    sellers: StoredValuation
    monitors: StoredValuation
    rows: list[Row]
    totals: list[Total]
    format: int = FORMAT
