"""The rows of a cost sheet that carry the rest of a request: projects, revenue and CPQR."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from msoc_review.core.errors import Misfit
from msoc_review.core.forms import typed
from msoc_review.tables.columns import Column
from msoc_review.tables.values import parse_fraction, parse_number
from offers.rules import units
from offers.rules.requests import lines
from offers.rules.requests.claims import Claim, Values
from offers.rules.requests.lines import Item, Line
from offers.sheets import spellings
from offers.uploads.kinds.base import name_key

PROJECT = "project"
# What the `line` column may say, with its other spellings.
SPELLINGS = {
    PROJECT: ("APIR", "APIR project"),
    lines.REVENUE.key: (lines.REVENUE.label, "net revenue"),
    lines.BILATERAL.key: (lines.BILATERAL.label,),
    lines.CPQR.key: (),
}
_FORMULA = ("expected_performance", "balancing_ratio", "expected_hours", "bonus_ratio", "risk_premium")


class Place(NamedTuple):
    """Where a column's value goes."""

    kind: str
    item: Item

    def column(self, name: str) -> Column:
        item = self.item
        match item.kind:
            case "number":
                parse = partial(parse_number, minimum=item.minimum, maximum=item.maximum)
                return Column(name, parse, unit=item.unit)
            case "fraction":
                return Column(name, partial(parse_fraction, maximum=Decimal(item.maximum)), unit=units.RATIO)
            case "delivery_year":
                return Column(name, spellings.parse_delivery_year)
        return Column(name)

    @property
    def decimals(self) -> int | None:
        """A recovery period is refused, not rounded."""
        return {"number": self.item.places or None, "fraction": 6}.get(self.item.kind)


class RequestLines:
    def __init__(self, revenue_years: Sequence[int]) -> None:
        years = {
            f"net_eas_{year}": name for year, name in zip(revenue_years, lines.REVENUE_YEARS, strict=True)
        }
        names = {
            PROJECT: {
                "project": "name",
                **{name: name for name in ("investment", "first_year", "recovery_years")},
            },
            lines.REVENUE.key: {**years, "net_eas": "projected"},
            lines.BILATERAL.key: {"bilateral": "amount"},
            lines.CPQR.key: {
                "cpqr": "amount",
                "insurance_premium": "premium",
                "insurance_liability": "liability",
                **{name: name for name in _FORMULA},
            },
        }
        self.places = {
            column: Place(kind, next(item for item in _lines_of(kind)[0].items if item.name == name))
            for kind, columns in names.items()
            for column, name in columns.items()
        }

    def columns(self) -> list[Column]:
        return [place.column(name) for name, place in self.places.items()]

    def _of(self, kind: str) -> dict[str, Item]:
        return {name: place.item for name, place in self.places.items() if place.kind == kind}

    def stored_rows(self, claim: Claim) -> Iterator[dict[str, Any]]:
        """With one blank row of each kind that the claim lacks. Long notes stay in the form."""
        for kind in SPELLINGS:
            for line in claim.among(_lines_of(kind)) or _lines_of(kind)[:1]:
                row = {
                    name: claim.number(line, item.name)
                    if item.kind in ("number", "fraction")
                    else claim.text(line, item.name)
                    for name, item in self._of(kind).items()
                }
                yield {"line": kind.upper(), **row}

    def given(self, row: Mapping[str, Any]) -> list[str]:
        return [name for name in self.places if row[name] is not None]

    def read(self, row: Mapping[str, Any], before: Claim, found: Mapping[str, Values]) -> dict[str, Values]:
        """The line that a row sets. A blank cell keeps its value. Raises `Misfit`, naming the column."""
        kind, items = row["line"], self._of(row["line"])
        given = {item: row[name] for name, item in items.items() if row[name] is not None}
        if not given:
            return {}
        line = _project_line(row["project"], before, found) if kind == PROJECT else lines.LINES[kind]
        if line.key in found:
            raise Misfit("line", f"{row['project'] if kind == PROJECT else kind.upper()} is given twice.")
        if kind == PROJECT and (row["recovery_years"] or 0) % 1:
            raise Misfit("recovery_years", "Give a whole number of years.")
        basis, *others = {item.only_for for item in given}
        if others:
            filled = ", ".join(name for name, item in items.items() if item in given)
            raise Misfit("line", f"Fill in the columns of one basis only. This row has {filled}.")
        values = _merged(line, basis, before, {item.name: _text(value) for item, value in given.items()})
        if row["note"] and kind != PROJECT:
            values["note"] = row["note"]
        for name, item in items.items():
            if item.required and item.only_for == basis and item.name not in values:
                raise Misfit(name, "Needed with the rest of this line.")
        return {line.key: values}


def _lines_of(kind: str) -> Sequence[Line]:
    return lines.PROJECTS if kind == PROJECT else [lines.LINES[kind]]


def _text(value: object) -> str:
    return typed(value) if isinstance(value, Decimal) else str(value)


def _merged(line: Line, basis: str, before: Claim, given: Values) -> dict[str, str]:
    """Another basis's figures go. A run stays only while its figure does."""
    kept = {item.name for item in line.items if item.only_for in ("", basis)}
    if (amount := given.get("amount")) and before.number(line, "amount") == Decimal(amount):
        kept.add(lines.RUN)
    stored = {name: text for name, text in before.lines.get(line.key, {}).items() if name in kept}
    return {**stored, **given, **({"basis": basis} if basis else {})}


def _project_line(name: str | None, before: Claim, found: Mapping[str, Values]) -> Line:
    """The project of that name, or the first free line."""
    if name is None:
        raise Misfit("project", "A project needs a name.")
    claim = before.with_lines(found)
    named = [line for line in lines.PROJECTS if name_key(claim.text(line, "name")) == name_key(name)]
    free = [line for line in lines.PROJECTS if line.key not in claim.lines]
    if not (named or free):
        raise Misfit("project", f"A request holds at most {lines.MAX_PROJECTS} projects.")
    return next((line for line in named if line.key not in found), (named or free)[0])
