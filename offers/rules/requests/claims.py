"""A claim: the lines of a request, with the text of each item."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Self

from offers.rules.money import dollars, plain
from offers.rules.requests.lines import (
    ADOPTED,
    ALL_COSTS,
    BILATERAL,
    BLOCKS,
    COSTS,
    CPQR,
    ESCALATION,
    EXCEPTION,
    FACTOR,
    LINES,
    PLANT,
    PRICE,
    PROJECTS,
    REVENUE,
    REVENUE_YEARS,
    RUN,
    SALE,
    Ground,
    Item,
    Line,
    Method,
)

Values = Mapping[str, str]


@dataclass(frozen=True)
class Claim:
    method: Method
    lines: Mapping[str, Values] = field(default_factory=dict)

    def text(self, line: Line, name: str) -> str:
        return self.lines.get(line.key, {}).get(name, "")

    def number(self, line: Line, name: str) -> Decimal | None:
        written = self.text(line, name)
        return Decimal(written) if written else None

    def amount(self, line: Line, name: str) -> Decimal:
        return self.number(line, name) or Decimal(0)

    def among(self, lines: Iterable[Line]) -> list[Line]:
        return [line for line in lines if line.key in self.lines]

    def only(self, lines: Iterable[Line]) -> Self:
        return type(self)(self.method, {line.key: self.lines[line.key] for line in self.among(lines)})

    def with_lines(self, lines: Mapping[str, Values]) -> Self:
        """A line with no values is removed."""
        merged = {**self.lines, **lines}
        return type(self)(self.method, {key: dict(merged[key]) for key in LINES if merged.get(key)})

    @property
    def revenue_basis(self) -> str:
        return self.text(REVENUE, "basis") or "monitor"

    @property
    def cpqr_basis(self) -> str:
        return self.text(CPQR, "basis") or "none"

    @property
    def is_adopted(self) -> bool:
        return ADOPTED.key in self.lines

    @property
    def is_deactivation(self) -> bool:
        return self.text(EXCEPTION, "ground") == Ground.DEACTIVATION

    @property
    def plant_share(self) -> Fraction:
        return Fraction(self.amount(PLANT, "part")) / Fraction(self.number(PLANT, "whole") or 1)

    def own_lines(self) -> list[Line]:
        """Those that the seller's form can set. A plant's costs and an adopted filing come from elsewhere."""
        method = self.method
        groups = (
            (method.uses_costs and not self.is_adopted, (*COSTS, ESCALATION, *PROJECTS, REVENUE)),
            (method.uses_costs, (BILATERAL,)),
            (method.takes_cpqr, (FACTOR, CPQR)),
            (method.takes_cpqr and method.limit == "cap", BLOCKS),
            (method.is_one_price, (PRICE,)),
            (method is Method.OPPORTUNITY_COST, (SALE,)),
            (method is Method.EXCEPTION, (EXCEPTION,)),
        )
        return [line for applies, group in groups if applies for line in group]

    def needing_documents(self) -> list[Line]:
        exempt = {FACTOR.key, ESCALATION.key, ADOPTED.key, PLANT.key, SALE.key}
        exempt |= {line.key for line in self.among(ALL_COSTS) if not self.number(line, "total")}
        exempt |= {REVENUE.key} if self.revenue_basis == "monitor" else set()
        exempt |= {CPQR.key} if self.cpqr_basis == "none" or self.text(CPQR, RUN) else set()
        return [line for line in self.among(LINES.values()) if line.key not in exempt]

    def later_mw(self) -> Decimal:
        return sum((self.number(line, "mw") or Decimal(0) for line in self.among(BLOCKS)), Decimal(0))


def title(line: Line, values: Values) -> str:
    return f"APIR: {values['name']}" if values.get("name") else line.label


def item_label(item: Item, revenue_years: Sequence[int]) -> str:
    return str(revenue_years[REVENUE_YEARS.index(item.name)]) if item.name in REVENUE_YEARS else item.label


def shown(item: Item, written: str) -> str:
    if not written:
        return "—"
    if item.kind in ("number", "fraction"):
        value = Decimal(written)
        if item.unit.startswith("$"):
            whole = value == value.to_integral_value() and "day" not in item.unit
            return dollars(value, 0 if whole else 2) + item.unit[1:]
        return f"{plain(value)} {item.unit}".strip()
    if item.kind == "percent":
        return f"{plain(Decimal(written) * 100)}%"
    return dict(item.choices).get(written, written)


def summary(line: Line, values: Values, revenue_years: Sequence[int]) -> str:
    """A line's figures in a few words."""
    given = {
        item: shown(item, values[item.name]) for item in line.items if item.is_figure and item.name in values
    }
    if line in ALL_COSTS and given:
        return " × ".join(given.values())
    if line is PLANT and given:
        return " out of ".join(given.values())
    parts = [
        text
        if item.kind == "choice" or len(given) == 1
        else f"{item_label(item, revenue_years).split(':')[0]}: {text}"
        for item, text in given.items()
    ]
    return "; ".join(parts) or "—"
