"""Forms over a request's lines, built from their description in `offers.rules.requests.lines`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django import forms

from msoc_review.core.forms import FractionField, NumberField, ProseField, VersionField, typed
from offers.forms.fields import DeliveryYearField, MarkedPercentField, YearField
from offers.models import Auction, Request
from offers.rules import DeliveryYear
from offers.rules.requests import lines
from offers.rules.requests.changes import Change
from offers.rules.requests.claims import Claim, Values, item_label, summary, title
from offers.rules.requests.lines import Item, Line


def _field(item: Item, label: str) -> forms.Field:
    common: dict[str, Any] = {"label": label, "required": False, "help_text": item.help}
    limits: dict[str, Any] = {"minimum": item.minimum, "maximum": item.maximum, **common}
    match item.kind:
        case "number":
            return NumberField(unit=item.unit, places=item.places, **limits)
        case "fraction":
            return FractionField(**limits)
        case "percent":
            return MarkedPercentField(**limits)
        case "year":
            return YearField(**limits)
        case "delivery_year":
            return DeliveryYearField(**common)
        case "choice":
            return forms.ChoiceField(choices=item.choices, widget=forms.RadioSelect, **common)
        case "flag":
            return forms.BooleanField(**common)
        case "prose":
            return ProseField(rows=3, max_length=3000, **common)
        case "text":
            return forms.CharField(max_length=200, **common)


def _to_form(item: Item, written: str) -> Any:
    if item.kind == "choice":
        return written or item.choices[0][0]
    return Decimal(written) if written and item.kind in ("number", "fraction", "percent") else written


def _to_text(item: Item, value: Any) -> str:
    if value is None or value is False:
        return ""
    if item.kind == "delivery_year" and isinstance(value, int):
        return str(DeliveryYear(value))
    return "yes" if value is True else typed(value) if isinstance(value, Decimal) else str(value)


class LineRow(NamedTuple):
    line: Line
    title: str
    cells: list[tuple[Item, forms.BoundField]]


class ReviewRow(NamedTuple):
    row: LineRow
    claimed: str
    strike: forms.BoundField
    reason: forms.BoundField
    is_open: bool
    is_addition: bool


class LinesForm(forms.Form):
    """The seller's form for some of a request's lines."""

    version = VersionField()

    def __init__(
        self, data: Any, *, auction: Auction, claim: Claim, shown: Sequence[Line], version: int
    ) -> None:
        super().__init__(data, initial={"version": version})
        self.claim, self.shown, self.years = claim, shown, auction.revenue_years
        self.values: dict[str, Values] = {}  # The lines that were filled in without a fault.
        for line in shown:
            for item in self.items(line):
                name, label = f"{line.key}-{item.name}", item_label(item, self.years)
                in_table = line in (*lines.ALL_COSTS, *lines.PROJECTS, *lines.BLOCKS)
                if item.name == "data_year":
                    item = replace(item, maximum=auction.start_year)
                self.fields[name] = _field(item, self.label(line, label) if in_table else label)
                self.initial[name] = _to_form(item, claim.text(line, item.name))

    def items(self, line: Line) -> Sequence[Item]:
        return line.items

    def label(self, line: Line, label: str) -> str:
        return f"{line.short} {label.lower()}"

    def rows(self) -> Iterator[LineRow]:
        for line in self.shown:
            cells = [(item, self[f"{line.key}-{item.name}"]) for item in self.items(line)]
            yield LineRow(line, title(line, self.claim.lines.get(line.key, {})), cells)

    @cached_property
    def sums(self) -> dict[str, Decimal | None]:
        """Each whole cost line's avoidable dollars, and the sums, as `total` and `avoidable`."""
        self.is_valid()  # It fills in `values`.
        claim = Claim(self.claim.method, self.values) if self.is_bound else self.claim
        costs = [line for line in self.shown if line in lines.ALL_COSTS]
        totals = {line: total for line in costs if (total := claim.number(line, "total")) is not None}
        parts = {line.key: total * claim.amount(line, "avoidable") for line, total in totals.items()}
        sums = {"total": sum(totals.values(), Decimal(0)), "avoidable": sum(parts.values(), Decimal(0))}
        return {**dict.fromkeys(line.key for line in costs), **parts, **sums} if costs else {}

    def read(self, line: Line) -> Values | None:
        """None when the line has a fault, which is then marked on its field."""
        basis = self.cleaned_data.get(f"{line.key}-basis", "")
        values, faulty, blank = {}, False, []
        for item in self.items(line):
            name = f"{line.key}-{item.name}"
            if item.only_for and item.only_for != basis:
                self.errors.pop(name, None)
            elif name in self.errors:
                faulty = True
            elif text := _to_text(item, self.cleaned_data[name]):
                values[item.name] = text
            elif item.required:
                blank.append(name)
        if values and blank:
            for name in blank:
                self.add_error(name, "Needed with the rest of this line.")
        return None if faulty or (values and blank) else values

    def clean(self) -> None:
        self.values = {line.key: values for line in self.shown if (values := self.read(line)) is not None}


class ChangesForm(LinesForm):
    """The reviewer's form: the same lines, each with a box to strike it and a reason."""

    def __init__(self, data: Any, *, request: Request) -> None:
        self.filed = filed = request.filed_claim
        # A floor is understated by leaving costs out, so lines can be added: any cost, and one more project.
        used = {*filed.lines, *request.changes}
        spare = [line for line in lines.PROJECTS if line.key not in used][:1]
        addable = [
            line
            for line in filed.own_lines()
            if line in spare or line not in (*lines.PROJECTS, *lines.BLOCKS)
        ]
        shown = [
            line
            for line in lines.LINES.values()
            if (line in addable or line.key in used) and line is not lines.FACTOR
        ]
        edited = filed.with_lines(
            {key: change["values"] for key, change in request.changes.items() if change["values"]}
        )
        super().__init__(
            data, auction=request.case.auction, claim=edited, shown=shown, version=request.review_version
        )
        self.changes: dict[str, Change] = {}
        for line in shown:
            change = request.changes.get(line.key)
            self.fields[f"{line.key}-strike"] = forms.BooleanField(
                label="Strike this line", required=False, initial=bool(change and change["values"] is None)
            )
            self.fields[f"{line.key}-reason"] = ProseField(
                label="Reason, which the seller will read",
                required=False,
                rows=2,
                max_length=2000,
                initial=change and change["reason"],
            )

    def items(self, line: Line) -> Sequence[Item]:
        is_new = line.key not in self.filed.lines
        return [item for item in line.items if item.is_figure or (is_new and item.name == "name")]

    def label(self, line: Line, label: str) -> str:
        return label

    def claimed_rows(self) -> list[ReviewRow]:
        return [each for each in self._review_rows() if not each.is_addition]

    def addable_rows(self) -> list[ReviewRow]:
        return [each for each in self._review_rows() if each.is_addition]

    def _review_rows(self) -> Iterator[ReviewRow]:
        for row in self.rows():
            key = row.line.key
            is_addition = key not in self.filed.lines and row.line not in (lines.REVENUE, lines.CPQR)
            strike, reason = self[f"{key}-strike"], self[f"{key}-reason"]
            is_open = bool(reason.value()) or any(name.startswith(f"{key}-") for name in self.errors)
            claimed = summary(row.line, self.filed.lines.get(key, {}), self.years)
            yield ReviewRow(row, claimed, strike, reason, is_open, is_addition)

    def clean(self) -> None:
        super().clean()
        for line in self.shown:
            key, filed = line.key, self.filed.lines.get(line.key, {})
            claimed = {
                item.name: text
                for item in self.items(line)
                if (text := _to_text(item, _to_form(item, filed.get(item.name, ""))))
            }
            reason = self.cleaned_data.get(f"{key}-reason", "")
            figures = self.values.get(key, claimed)
            if self.cleaned_data[f"{key}-strike"] or not figures:
                if claimed:
                    self.changes[key] = Change(None, reason)
            elif figures != claimed:
                names = {lines.RUN, *(item.name for item in line.items if item.is_figure or item.only_for)}
                self.changes[key] = Change(
                    {**{k: v for k, v in filed.items() if k not in names}, **figures}, reason
                )
            if key in self.changes and not reason and f"{key}-reason" not in self.errors:
                self.add_error(f"{key}-reason", "Say why. The seller reads this beside the change.")
            elif reason and key not in self.changes and key in self.values:
                self.add_error(
                    f"{key}-reason", "Nothing on this line is changed. Change it, or clear the reason."
                )
