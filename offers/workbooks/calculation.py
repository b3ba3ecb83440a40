"""Derivations joined into one calculation, in which each input and each step stands once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from offers.rules import units
from offers.rules.derivations import StoredDerivation, StoredStep
from offers.rules.parameters import CATALOGUE

INPUTS = "Inputs"
UNKNOWN = "unknown"

# All that a `Term` writes. Nothing else can reach a cell's formula.
_TOKEN = re.compile(r"(x?[A-Z]+)|(m(?:ax|in)\(|-?\d+(?:,\d{3})*(?:\.\d+)?|, |[ ()+−×/^])")
_SPELLINGS = {"max(": "MAX(", "min(": "MIN(", ", ": ",", " ": "", "−": "-", "×": "*"}
# Binary arithmetic can leave an exact half cent just short, so its noise is rounded off first.
_SOUND_PLACES = 9


@dataclass(eq=False, slots=True)
class Quantity:
    section: str
    label: str
    value: Decimal | None
    unit: str
    source: str
    parts: tuple["str | Quantity", ...] = ()  # Of its formula. An input has none.
    is_rounded: bool = False

    @property
    def is_input(self) -> bool:
        return self.section == INPUTS

    @property
    def _is_price(self) -> bool:
        return self.is_rounded and self.unit == units.PER_DAY_UCAP

    def formula(self, address: Callable[["Quantity"], str]) -> str:
        if not self.parts:
            return ""
        text = "".join(
            _SPELLINGS.get(part, part.replace(",", "")) if isinstance(part, str) else address(part)
            for part in self.parts
        )
        if self._is_price:
            text = f"MAX({text},0)"
        if self.is_rounded:
            text = f"ROUND(ROUND({text},{_SOUND_PLACES}),2)"
        if self.value is None:  # A spreadsheet would take an empty cell for zero.
            wanted = list(dict.fromkeys(map(address, _unknown(self.parts))))
            text = f'IF(COUNT({",".join(wanted)})={len(wanted)},{text},"{UNKNOWN}")'
        return text

    @property
    def words(self) -> str:
        if not self.parts:
            return "" if self.is_input or self.value is None else "Stored as a value, with no formula"
        text = "".join(part if isinstance(part, str) else f"[{part.label}]" for part in self.parts)
        if all(isinstance(part, str) for part in self.parts):
            return text
        return text + ", at least 0" * self._is_price + ", to two decimals" * self.is_rounded


def _unknown(parts: tuple[str | Quantity, ...]) -> list[Quantity]:
    return [part for part in parts if isinstance(part, Quantity) and part.value is None]


@lru_cache(maxsize=1024)
def _tokens(formula: str) -> list[tuple[str, str]]:
    """Each is a step's letter or a symbol. There are none if the formula is more than arithmetic."""
    tokens = _TOKEN.findall(formula)
    return tokens if "".join(letter + symbol for letter, symbol in tokens) == formula else []


def _lacks_a_rule(derivation: StoredDerivation) -> bool:
    return any(each.key in CATALOGUE and CATALOGUE[each.key].is_text for each in derivation.lacks)


class Calculation:
    def __init__(self) -> None:
        self.quantities: dict[tuple[str, str], Quantity] = {}  # By section and label.
        self.results: dict[str, Quantity] = {}
        self.is_from_earlier_release = False
        self.is_provisional = False
        self._known: dict[object, Quantity] = {}
        self._factors: dict[str, StoredDerivation] = {}

    def add_factor(self, derivation: StoredDerivation) -> None:
        """An unrounded figure, which later derivations take as an input by its title."""
        if derivation.steps and derivation.steps[-1].label == derivation.title:
            self._factors[derivation.title] = derivation

    def add_limit(self, title: str, derivation: StoredDerivation) -> Quantity | None:
        """None for a limit that does not apply, or that has no steps to show."""
        if not derivation.steps:
            return None
        self.results[title] = self._add(title, derivation, rounds=True)
        return self.results[title]

    def _add(self, section: str, derivation: StoredDerivation, *, rounds: bool) -> Quantity:
        self.is_from_earlier_release |= derivation.live is None
        self.is_provisional |= derivation.is_provisional
        steps = {step.letter: step for step in (*derivation.steps, *(derivation.live or ()))}
        last, found = derivation.steps[-1], dict[str, Quantity]()
        for shown in derivation.steps[:-1]:
            self._read(section, shown.letter, steps, found)
        parts = () if _lacks_a_rule(derivation) else self._parts(section, steps[last.letter], steps, found)
        return self._once(section, last, parts, derivation.value, is_rounded=rounds)

    def _read(
        self, section: str, letter: str, steps: dict[str, StoredStep], found: dict[str, Quantity]
    ) -> Quantity:
        if letter not in found:
            step = steps[letter]
            if step.formula:
                found[letter] = self._once(
                    section, step, self._parts(section, step, steps, found), step.value
                )
            elif step.label in self._factors:
                found[letter] = self._add(step.label, self._factors[step.label], rounds=False)
            else:
                found[letter] = self._once(section, step, (), step.value)
        return found[letter]

    def _parts(
        self, section: str, step: StoredStep, steps: dict[str, StoredStep], found: dict[str, Quantity]
    ) -> tuple[str | Quantity, ...]:
        return tuple(
            symbol or self._read(section, letter, steps, found) for letter, symbol in _tokens(step.formula)
        )

    def _once(
        self,
        section: str,
        step: StoredStep,
        parts: tuple[str | Quantity, ...],
        value: Decimal | None,
        *,
        is_rounded: bool = False,
    ) -> Quantity:
        if value is None and not _unknown(parts):  # What it lacks is not a cell that could be filled.
            parts = ()
        identity = (step.label, parts, value, bool(step.formula), is_rounded)
        if identity not in self._known:
            home, label = section if step.formula else INPUTS, step.label
            while (home, label) in self.quantities:  # Such as another block's CPQR.
                label = f"{label} ({section})"
            quantity = Quantity(home, label, value, step.unit, step.source, parts, is_rounded)
            self._known[identity] = self.quantities[home, label] = quantity
        return self._known[identity]
