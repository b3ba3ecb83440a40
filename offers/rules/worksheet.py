"""Arithmetic that writes itself down.

A `Term` carries a value together with the formula that made it, so a step's explanation cannot
drift from its number. An unknown input spreads through the arithmetic, and is named at the end.

A page shows only the branch of a rule that applied, and writes some amounts inside its formulas. A workbook
must stay right when an input changes, so a term can have a `live` twin, with every branch and named amounts.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple, Self

from offers.rules import units
from offers.rules.money import ARITHMETIC, dollars, plain, to_cents
from offers.rules.parameters import CATALOGUE, Figure, ParameterSet
from offers.rules.vocabulary import DeliveryYear
from offers.rules.wording import Missing

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_ASIDE = "x"  # Begins the letter of a step that only a workbook shows.


class Term:
    __slots__ = ("binding", "formula", "live", "value")

    def __init__(
        self, value: Decimal | None, formula: str, binding: int = _ATOM, live: "Term | None" = None
    ) -> None:
        self.value = value
        self.formula = formula
        self.binding = binding
        self.live = live

    def or_live(self, twin: "Term") -> "Term":
        """The same term, for which a workbook writes `twin`. The two must have the same value."""
        return Term(self.value, self.formula, self.binding, twin.live or twin)

    def _combine(
        self, other: "Operand", sign: str, binding: int, operation: Callable[[Decimal, Decimal], Decimal]
    ) -> "Term":
        if not isinstance(other, Term):
            other = as_term(other)
        value = None if self.value is None or other.value is None else operation(self.value, other.value)
        left = self.formula if self.binding >= binding else f"({self.formula})"
        right = other.formula if other.binding > binding else f"({other.formula})"
        term = Term(value, f"{left} {sign} {right}", binding)
        if self.live or other.live:
            term.live = (self.live or self)._combine(other.live or other, sign, binding, operation)
        return term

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
    extreme = Term(value, f"{choose.__name__}({', '.join([term.formula for term in terms])})")
    if any(term.live for term in terms):
        extreme.live = _extreme(choose, [term.live or term for term in terms])
    return extreme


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
    live: tuple[Step, ...] = ()  # For a workbook: each replaces the step with its letter, or is an extra one.

    @property
    def is_provisional(self) -> bool:
        return self.has_provisional_input or any(figure.provisional for figure in self.figures)


NOT_APPLICABLE = Derivation(None)


@cache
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
        self._live: list[Step] = []
        self._prefix = ""
        self._missing: dict[Missing, None] = {}
        self._figures: list[Figure] = []
        self._inputs: set[str] = set()
        self._recorded: dict[tuple[str, str, Decimal | None], Term] = {}

    def _record(self, label: str, formula: str, value: Decimal | None, unit: str, source: str) -> Term:
        key = (label, formula, value)
        term = self._recorded.get(key)
        if term is None:  # A figure that is used twice is listed once.
            letter = self._prefix + _letter(len(self._steps))
            self._steps.append(Step(letter, label, formula, value, unit, source))
            term = self._recorded[key] = Term(value, letter)
        return term

    def beside(self, main: "Worksheet") -> Self:
        """Make this a sheet whose steps show only in the workbook of `main`, which lacks nothing by it."""
        self._steps, self._prefix = main._live, _ASIDE
        return self

    def aside(self, label: str, value: Decimal, unit: str, source: str) -> Term:
        """An input that only a workbook lists."""
        letter = _ASIDE + _letter(len(self._live))
        self._live.append(Step(letter, label, "", value, unit, source))
        return Term(value, letter)

    def amount(self, label: str, value: Decimal, unit: str, source: str) -> Term:
        """An input that a page writes inside its formula, and a workbook in a cell of its own."""
        return as_term(value).or_live(self.aside(label, value, unit, source))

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

    def step(self, label: str, term: Term, unit: str, source: str, live_label: str = "") -> Term:
        recorded = self._record(label, term.formula, term.value, unit, source)
        if term.live:
            self._live.append(
                Step(recorded.formula, live_label or label, term.live.formula, term.value, unit, source)
            )
        return recorded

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
        self.step(label, Term(value, term.formula, live=term.live), unit, source)
        return self.derivation(value)

    def conclude_price(self, label: str, term: Term, source: str) -> Derivation:
        """A cap, floor or competitive level, none of which is ever below zero."""
        if term.value is not None and term.value < 0:
            term = larger(term, 0).or_live(term)  # A workbook holds every price at zero itself.
        return self.conclude(label, term, units.PER_DAY_UCAP, source)

    def derivation(self, value: Decimal | None) -> Derivation:
        return Derivation(
            value,
            tuple(self._steps),
            tuple(self._missing),
            tuple(self._figures),
            frozenset(self._inputs),
            self.has_provisional_input,
            tuple(self._live),
        )


@lru_cache(maxsize=4096)
def _describe(parameter: str, applies_to: str, year: DeliveryYear) -> str:
    return ", ".join(filter(None, [CATALOGUE[parameter].label, applies_to.replace("_", " "), str(year)]))
