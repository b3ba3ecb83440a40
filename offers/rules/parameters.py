"""Dated figures. A figure holds for the one delivery year it was published for, and no other."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self

from offers.rules import units
from offers.rules.ldas import AddedLda, Nesting
from offers.rules.vocabulary import DeliveryYear, Regime

OUTSIDE_PJM = "EXTERNAL"  # In place of a zone.
ADDED_LDA = "added_lda"


@dataclass(frozen=True, slots=True)
class Definition:
    """What a parameter means, and which values it may take."""

    label: str
    unit: str = units.RATIO
    varies_by: Literal["lda", "technology", "recovery_years", "area"] | None = None
    words: tuple[str, ...] = ()  # A parameter with words takes one of them, not a number.
    minimum: Decimal = Decimal(0)
    maximum: Decimal = Decimal(100_000)
    may_be_none: bool = False  # None records that the technology has no default.

    @property
    def is_text(self) -> bool:
        return bool(self.words) or self.unit == units.CURVE


YEARLY: Mapping[str, Definition] = {
    "cap_regime": Definition("Offer cap regime", words=tuple(regime.value for regime in Regime)),
    "balancing_ratio": Definition("Balancing ratio", maximum=Decimal(1)),
    "rate_days": Definition(
        "Days in the charge rate", units.DAYS, minimum=Decimal(365), maximum=Decimal(366)
    ),
    "rate_net_cone": Definition("Net CONE behind the charge rate", words=("lda", "rto")),
    "stop_loss_basis": Definition("Stop-loss basis", words=("net_cone", "bra_price")),
    "ucap_basis": Definition("UCAP basis", words=("eford", "accredited")),
    "cpqr_floor": Definition("CPQR floor on unit-specific caps", words=("yes", "no")),
    "bonus_depreciation": Definition("Bonus depreciation", maximum=Decimal(1)),
    "state_tax_rate": Definition("State tax rate in the CRF", maximum=Decimal(1)),
    "federal_tax_rate": Definition("Federal tax rate in the CRF", maximum=Decimal(1)),
    "equity_share": Definition("Equity share in the CRF", maximum=Decimal(1)),
    "cost_of_equity": Definition("Cost of equity in the CRF", maximum=Decimal(1)),
    "debt_rate": Definition("Interest on debt in the CRF", maximum=Decimal(1)),
    "crf_table": Definition("CRF by years of recovery", varies_by="recovery_years", maximum=Decimal(2)),
    "longest_recovery": Definition(
        "Recovery period of a new unit", units.YEARS, minimum=Decimal(1), maximum=Decimal(30)
    ),
    "recovery_step": Definition(
        "Step of age and recovery period", units.YEARS, minimum=Decimal(1), maximum=Decimal(30)
    ),
    "change_threshold": Definition("Change from last year that is flagged", maximum=Decimal(1)),
    "default_threshold": Definition("Distance from the default ACR that is flagged", maximum=Decimal(1)),
    "net_cone_icap": Definition("Net CONE", units.PER_DAY_ICAP, "lda"),
    "net_cone_ucap": Definition("Net CONE in UCAP terms", units.PER_DAY_UCAP, "lda"),
    "bra_price": Definition("BRA clearing price", units.PER_DAY_UCAP, "lda"),
    "default_gross_acr": Definition("Default gross ACR", units.PER_DAY_ICAP, "technology", may_be_none=True),
    "gross_cone": Definition("Gross CONE", units.PER_DAY_ICAP, "technology", may_be_none=True),
    "demand_curve": Definition("Demand (VRR) curve", units.CURVE, "lda"),
    "cetl": Definition("Import limit (CETL)", units.MW_UCAP, "lda"),
    "price_floor": Definition("Price floor on the demand curves", units.PER_DAY_UCAP),
    "price_cap": Definition("Price cap on the demand curves", units.PER_DAY_UCAP),
    "relevant_supply": Definition(
        "Relevant supply, as a share of the clearing price", minimum=Decimal(1), maximum=Decimal(10)
    ),
    "assessment_hours": Definition("Assessment hours", units.HOURS, "area", maximum=Decimal(8784)),
}
# An added LDA is drafted, published and exported as a figure, but it lasts: its year is its first.
# Its value is text, in the form of `AddedLda.outline`.
CATALOGUE: Mapping[str, Definition] = {
    **YEARLY,
    ADDED_LDA: Definition("Added LDA", varies_by="lda", words=("PARENT: MEMBER MEMBER",)),
}


_WORDS = {
    **dict(Regime.choices()),
    "lda": "The resource's LDA",
    "rto": "The RTO",
    "net_cone": "Net CONE",
    "bra_price": "BRA price",
    "eford": "1 − EFORd",
    "accredited": "Accredited UCAP factor",
}


def word_label(word: str) -> str:
    return _WORDS.get(word, word.capitalize())


@dataclass(frozen=True, slots=True)
class Figure:
    delivery_year: DeliveryYear
    parameter: str
    applies_to: str  # An LDA or a technology; empty for a figure of the whole year.
    value: Decimal | str | None
    source: str
    confirmed: bool = True
    provisional: bool = False

    @property
    def key(self) -> tuple[DeliveryYear, str, str]:
        return self.delivery_year, self.parameter, self.applies_to

    @property
    def citation(self) -> str:
        if self.provisional:
            return f"{self.source} (provisional)"
        return self.source if self.confirmed else f"{self.source} (unconfirmed)"


@dataclass(frozen=True, slots=True)
class Zone:
    name: str
    also_written: tuple[str, ...]
    ldas: tuple[str, ...]  # The shipped ones, innermost first. `ParameterSet.ldas_around` has them all.


class ParameterSet:
    def __init__(self, figures: Iterable[Figure], zones: Iterable[Zone]) -> None:
        self._figures = {(f.delivery_year.start, f.parameter, f.applies_to): f for f in figures}
        self.zones = {zone.name: zone for zone in zones}
        added = {each.applies_to: each for each in self if each.parameter == ADDED_LDA}
        self.nesting = Nesting(
            (zone.ldas for zone in self.zones.values()),
            (AddedLda.from_outline(name, str(figure.value)) for name, figure in added.items()),
        )
        self.added_ldas = {name: added[name] for name in self.nesting.added}
        self._around = {lda: self.nesting.around(lda) for lda in self.nesting}
        self._around |= {name: self._around[zone.ldas[0]] for name, zone in self.zones.items()}

    def __iter__(self) -> Iterator[Figure]:
        return iter(self._figures.values())

    def get(self, year: DeliveryYear, parameter: str, applies_to: str = "") -> Figure | None:
        return self._figures.get((year.start, parameter, applies_to))

    def number(self, year: DeliveryYear, parameter: str, applies_to: str = "") -> Decimal | None:
        figure = self.get(year, parameter, applies_to)
        return figure.value if figure and isinstance(figure.value, Decimal) else None

    def overridden_by(self, figures: Iterable[Figure]) -> Self:
        return type(self)([*self, *figures], self.zones.values())

    def ldas_around(self, place: str) -> tuple[str, ...]:
        """Those that hold a zone or an LDA, innermost first."""
        return self._around[place]

    def lda(self, year: DeliveryYear, zone: str) -> str | None:
        """The innermost LDA around a zone or an LDA that is modelled in that year, as a Net CONE shows."""
        return next((lda for lda in self.ldas_around(zone) if self.get(year, "net_cone_icap", lda)), None)

    @property
    def ldas(self) -> list[str]:
        return sorted(self.nesting)

    def begins_after(self, year: DeliveryYear, lda: str) -> bool:
        return lda in self.added_ldas and self.added_ldas[lda].delivery_year > year

    def lda_faults(self) -> list[str]:
        """Why the added LDAs do not nest, or do not suit the figures given for them."""
        faults = list(self.nesting.misfits.values())
        for figure in self:
            year, name, lda = figure.key
            if name == ADDED_LDA or CATALOGUE[name].varies_by != "lda":
                continue
            if lda not in self._around:
                faults.append(f"{lda} is not an LDA, so it cannot have a {CATALOGUE[name].label} in {year}.")
            elif self.begins_after(year, lda):
                faults.append(
                    f"{lda} begins in {self.added_ldas[lda].delivery_year}, so it cannot have a "
                    f"{CATALOGUE[name].label} in {year}. Correct its first year, or leave that figure out."
                )
        return faults

    @property
    def years(self) -> list[DeliveryYear]:
        """Those with rules or prices, and not merely a record of their assessment hours or a new LDA."""
        aside = ("assessment_hours", ADDED_LDA)
        return sorted({each.delivery_year for each in self if each.parameter not in aside})

    @property
    def areas(self) -> list[str]:
        return ["RTO", *sorted(self.zones.keys() - {OUTSIDE_PJM})]
