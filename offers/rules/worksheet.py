"""Arithmetic that writes itself down.

A `Term` carries a value together with the formula that made it, so a step's explanation cannot
drift from its number. An unknown input spreads through the arithmetic, and is named at the end.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from offers.rules import units
from offers.rules.money import ARITHMETIC, dollars, plain, to_cents
from offers.rules.parameters import CATALOGUE, Figure, ParameterSet
from offers.rules.vocabulary import DeliveryYear
from offers.rules.wording import Missing

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Term:
    __slots__ = ("binding", "formula", "value")

    def __init__(self, value: Decimal | None, formula: str, binding: int = _ATOM) -> None:
        self.value = value
        self.formula = formula
        self.binding = binding

    def _within(self, binding: int) -> str:
        return self.formula if self.binding >= binding else f"({self.formula})"

    def _combine(
        self, other: "Operand", sign: str, binding: int, operation: Callable[[Decimal, Decimal], Decimal]
    ) -> "Term":
        other = as_term(other)
        value = None if self.value is None or other.value is None else operation(self.value, other.value)
        return Term(value, f"{self._within(binding)} {sign} {other._within(binding + 1)}", binding)

    def __add__(self, other: "Operand") -> "Term":
        return self._combine(other, "+", _SUM, ARITHMETIC.add)

    def __radd__(self, other: "Operand") -> "Term":
        return as_term(other) + self

    def __sub__(self, other: "Operand") -> "Term":
        return self._combine(other, "−", _SUM, ARITHMETIC.subtract)

    def __rsub__(self, other: "Operand") -> "Term":
        return as_term(other) - self

    def __mul__(self, other: "Operand") -> "Term":
        return self._combine(other, "×", _PRODUCT, ARITHMETIC.multiply)

    def __truediv__(self, other: "Operand") -> "Term":
        return self._combine(other, "/", _PRODUCT, ARITHMETIC.divide)

    def __pow__(self, other: "Operand") -> "Term":
        return self._combine(other, "^", _POWER, ARITHMETIC.power)

    def exceeds(self, other: "Term") -> bool:
        """False when either is unknown; the unknown then surfaces in the result."""
        return self.value is not None and other.value is not None and self.value > other.value


Operand = Term | Decimal | int
UNKNOWN = Term(None, "?")


def as_term(operand: Operand) -> Term:
    if isinstance(operand, Term):
        return operand
    value = Decimal(operand)
    return Term(value, f"{value:,f}" if abs(value) >= 10_000 else f"{value:f}")  # A year takes no comma.


def larger(*operands: Operand) -> Term:
    return _extreme(max, operands)


def smaller(*operands: Operand) -> Term:
    return _extreme(min, operands)


def _extreme(choose: Callable[[list[Decimal]], Decimal], operands: Iterable[Operand]) -> Term:
    terms = [as_term(operand) for operand in operands]
    known = [term.value for term in terms if term.value is not None]
    value = choose(known) if len(known) == len(terms) else None
    return Term(value, f"{choose.__name__}({', '.join(term.formula for term in terms)})")


def total(terms: Iterable[Term]) -> Term:
    first, *rest = list(terms) or [as_term(0)]
    return sum(rest, first)


class Step(NamedTuple):
    letter: str
    label: str
    formula: str  # In the letters of earlier steps; empty for an input.
    value: Decimal | None
    unit: str
    source: str

    @property
    def shown(self) -> str:
        """Unrounded figures keep extra decimals, so that a reader can redo the sum to the cent."""
        if self.value is None:
            return "unknown"
        if self.unit in (units.DOLLARS, units.PER_YEAR):
            return dollars(self.value)
        return dollars(self.value, most=4) if self.unit.startswith("$") else plain(self.value)


@dataclass(frozen=True, slots=True)
class Derivation:
    """A result and everything it rests on. The value is None when it is unknown or does not exist."""

    value: Decimal | None
    steps: tuple[Step, ...] = ()
    missing: tuple[Missing, ...] = ()
    figures: tuple[Figure, ...] = ()
    inputs: frozenset[str] = frozenset()
    has_provisional_input: bool = False

    @property
    def is_provisional(self) -> bool:
        return self.has_provisional_input or any(figure.provisional for figure in self.figures)


NOT_APPLICABLE = Derivation(None)


def _letter(index: int) -> str:
    """A to Z, then AA, AB and so on, like a spreadsheet's columns."""
    return (_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Worksheet:
    """The steps of one calculation, in order."""

    def __init__(self, parameters: ParameterSet, year: DeliveryYear) -> None:
        self.parameters = parameters
        self.year = year
        self.has_provisional_input = False
        self._steps: list[Step] = []
        self._missing: dict[Missing, None] = {}
        self._figures: list[Figure] = []
        self._inputs: set[str] = set()
        self._recorded: dict[tuple[str, str, Decimal | None], Term] = {}

    def _record(self, label: str, formula: str, value: Decimal | None, unit: str, source: str) -> Term:
        key = (label, formula, value)
        if key not in self._recorded:  # A figure that is used twice is listed once.
            letter = _letter(len(self._steps))
            self._steps.append(Step(letter, label, formula, value, unit, source))
            self._recorded[key] = Term(value, letter)
        return self._recorded[key]

    def lacks(self, label: str, key: str = "", *, is_parameter: bool = False) -> Term:
        self._missing[Missing(label, key, is_parameter=is_parameter)] = None
        return UNKNOWN

    def given(self, label: str, value: Decimal | None, unit: str, source: str, name: str = "") -> Term:
        """An input. `name` is its column in the offer sheet."""
        if value is None:
            self.lacks(label, name)
            source = "Not given"
        elif name:
            self._inputs.add(name)
        return self._record(label, "", value, unit, source)

    def step(self, label: str, term: Term, unit: str, source: str) -> Term:
        return self._record(label, term.formula, term.value, unit, source)

    def adopt(self, label: str, derivation: Derivation, unit: str) -> Term:
        """The result of another worksheet, with the figures that it used and what it lacked."""
        self._missing |= dict.fromkeys(derivation.missing)
        self._figures += [figure for figure in derivation.figures if figure not in self._figures]
        source = derivation.steps[0].source if len(derivation.steps) == 1 else "Worked out separately"
        return self._record(label, "", derivation.value, unit, source)

    def figure(self, parameter: str, applies_to: str = "", year: DeliveryYear | None = None) -> Figure | None:
        figure = self.parameters.get(year or self.year, parameter, applies_to)
        if figure is None:
            self.lacks(_describe(parameter, applies_to, year or self.year), parameter, is_parameter=True)
        elif figure not in self._figures:
            self._figures.append(figure)
        return figure

    def rule(self, parameter: str, year: DeliveryYear | None = None) -> str | None:
        """A parameter that picks a rule, not a number."""
        figure = self.figure(parameter, year=year)
        return str(figure.value) if figure else None

    def published(self, parameter: str, applies_to: str = "", year: DeliveryYear | None = None) -> Term:
        figure = self.figure(parameter, applies_to, year)
        value = figure.value if figure and isinstance(figure.value, Decimal) else None
        label = _describe(parameter, applies_to, year or self.year)
        return self._record(
            label, "", value, CATALOGUE[parameter].unit, figure.citation if figure else "Not on file"
        )

    def conclude(self, label: str, term: Term, unit: str, source: str) -> Derivation:
        """Round once, half up, to cents."""
        value = None if term.value is None or self._missing else to_cents(term.value)
        self._record(label, term.formula, value, unit, source)
        return self.derivation(value)

    def conclude_price(self, label: str, term: Term, source: str) -> Derivation:
        """A cap, floor or competitive level, none of which is ever below zero."""
        if term.value is not None and term.value < 0:
            term = larger(term, 0)
        return self.conclude(label, term, units.PER_DAY_UCAP, source)

    def derivation(self, value: Decimal | None) -> Derivation:
        return Derivation(
            value,
            tuple(self._steps),
            tuple(self._missing),
            tuple(self._figures),
            frozenset(self._inputs),
            self.has_provisional_input,
        )


def _describe(parameter: str, applies_to: str, year: DeliveryYear) -> str:
    return ", ".join(filter(None, [CATALOGUE[parameter].label, applies_to.replace("_", " "), str(year)]))
