"""A derivation as it is stored, and as pages and letters show it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Self

from offers.rules.money import round_half_up
from offers.rules.parameters import CATALOGUE, Figure, word_label
from offers.rules.records import Stored, figure_record
from offers.rules.vocabulary import Technology
from offers.rules.wording import Missing
from offers.rules.worksheet import Derivation, Step

_STORED_PLACES = 12


def as_stored(value: Decimal | None) -> Decimal | None:
    if value is None:
        return None
    is_long = int(value.as_tuple().exponent) < -_STORED_PLACES
    return Decimal(f"{round_half_up(value, _STORED_PLACES) if is_long else value:f}")


class StoredStep(Stored, frozen=True):
    letter: str
    label: str
    formula: str
    value: Decimal | None
    unit: str
    source: str
    shown: str

    @classmethod
    def of(cls, step: Step) -> Self:
        return cls(
            step.letter, step.label, step.formula, as_stored(step.value), step.unit, step.source, step.shown
        )

    @property
    def with_unit(self) -> str:
        """Such as "$13.77/MW-day UCAP" or "100 MW ICAP"."""
        if self.value is None:
            return self.shown
        if self.unit.startswith("$"):
            return self.shown + self.unit.removeprefix("$")
        return f"{self.shown} {self.unit}".strip()


class StoredFigure(Stored, frozen=True):
    delivery_year: str
    parameter: str
    applies_to: str
    value: str | None
    source: str
    confirmed: bool
    provisional: bool

    @classmethod
    def of(cls, figure: Figure) -> Self:
        return cls(**figure_record(figure))

    @property
    def label(self) -> str:
        return CATALOGUE[self.parameter].label

    @property
    def subject(self) -> str:
        return dict(Technology.choices()).get(self.applies_to, self.applies_to)

    @property
    def shown(self) -> str:
        if self.value is None:
            return "no default"
        return word_label(self.value) if CATALOGUE[self.parameter].words else self.value


class Lack(Stored, frozen=True):
    key: str
    label: str


class MayLack(Stored, frozen=True, kw_only=True):
    lacks: list[Lack]
    missing: list[str]  # Each lack as one phrase, for those who script against a case's record.

    @property
    def wanted(self) -> str:
        return "; ".join(each.label for each in self.lacks)

    def needs(self, key: str) -> bool:
        return any(each.key == key for each in self.lacks)


def lacking(missing: Sequence[Missing]) -> dict[str, Any]:
    """The fields of a `MayLack`."""
    return {"lacks": [Lack(each.key, each.label) for each in missing], "missing": list(map(str, missing))}


class StoredDerivation(MayLack, frozen=True):
    value: Decimal | None
    steps: list[StoredStep]
    is_provisional: bool
    title: str = ""
    live: list[StoredStep] | None = None  # As in a `Derivation`. None where an earlier release stored it.

    @classmethod
    def of(cls, derivation: Derivation, title: str = "") -> Self:
        steps = [StoredStep.of(step) for step in derivation.steps]
        return cls(
            as_stored(derivation.value),
            steps,
            derivation.is_provisional,
            title,
            [StoredStep.of(step) for step in derivation.live],
            **lacking(derivation.missing),
        )
