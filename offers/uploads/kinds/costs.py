"""A seller's costs, projects, revenue and CPQR, for the draft requests of one auction."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

from msoc_review.accounts.models import Role
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.forms import typed
from msoc_review.core.templatetags.ui import money
from msoc_review.tables.columns import Column
from msoc_review.tables.reader import Row
from msoc_review.tables.spelling import Choice
from msoc_review.tables.values import parse_fraction, parse_number, parse_year
from offers.models import Case, live_request
from offers.rules import units
from offers.rules.requests import lines
from offers.rules.requests.claims import Claim, Values, title
from offers.rules.requests.lines import Method
from offers.services import sheets
from offers.services.requests import drafting, moves, valuing
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item
from offers.uploads.kinds.request_lines import SPELLINGS, RequestLines

_METHODS = {"cap": Method.ACR, "floor": Method.FLOOR_ACR}
_FIGURES = ("total", "avoidable")
_RATE = lines.ESCALATION.items[1]
_LINE = Choice(
    "a line of a request",
    {line.key: (line.label, line.label.partition(": ")[2]) for line in lines.COSTS} | SPELLINGS,
)


class _Change(NamedTuple):
    case: Case
    method: Method
    values: dict[str, Values]


class CostImporter(CaseImporter):
    roles = (Role.SELLER,)
    needs_auction = True
    purpose = "Costs, projects, revenue and CPQR for unit-specific requests, for many resources at once."
    places = {"total": 2, "avoidable": 6, "inflation": 6}
    notes = (
        "One row for each line. Rows with no figures are passed over, and lines that are not "
        "listed stay as they are.",
        "The lines go into the resource's draft request, which is started if there is none. "
        "Nothing is submitted.",
        f"The cost lines are {'; '.join(line.label for line in lines.COSTS)}.",
        "PROJECT, REVENUE, BILATERAL and CPQR rows use the columns to the right of inflation. "
        "Copy the PROJECT row for more projects.",
    )
    help = {
        "request": "Which request the line is for.",
        "total": "Twelve months of the cost.",
        "avoidable": "The share that is avoidable, such as 80%.",
        "data_year": "The year of the cost data. Give it, with inflation, on any of the resource's rows.",
        "inflation": "A yearly rate, such as 2.59%.",
        "project": "On a PROJECT row. A project of the same name is updated.",
        "first_year": "The first delivery year of recovery, such as 2026/2027.",
        "net_eas": "On the REVENUE row: one projected figure, in place of the three years.",
        "bilateral": "On the BILATERAL row.",
        "cpqr": "On the CPQR row: a simulated figure. Or give an insurance premium, or A, B and H.",
        "expected_performance": "A",
        "balancing_ratio": "B",
        "expected_hours": "H",
    }

    @cached_property
    def _others(self) -> RequestLines:
        assert self.auction
        return RequestLines(self.auction.revenue_years)

    def places_of(self, column: str) -> int | None:
        place = self._others.places.get(column)
        return place.decimals if place else super().places_of(column)

    def columns(self) -> list[Column]:
        assert self.auction
        return [
            Column("seller", aliases=("seller name",), required=True),
            Column("resource", aliases=("resource name", "unit name"), required=True),
            *self.auction_columns(),
            Column("request", Choice("cap or floor", dict.fromkeys(_METHODS, ())), default="cap"),
            Column("line", _LINE, ("cost line", "ACR line"), required=True),
            Column(
                "total",
                partial(parse_number, minimum=0, maximum=lines.MAX_DOLLARS),
                ("twelve-month total",),
                unit=units.PER_YEAR,
            ),
            Column("avoidable", parse_fraction, ("percent avoidable", "avoidable share"), unit=units.RATIO),
            Column("note", aliases=("what it covers",), default=""),
            Column(
                "data_year", partial(parse_year, minimum=2000, maximum=self.auction.start_year), unit="year"
            ),
            Column(
                "inflation",
                partial(parse_fraction, minimum=_RATE.minimum),
                ("escalation rate",),
                unit=units.RATIO,
            ),
            *self._others.columns(),
        ]

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {
            "request": list(_METHODS),
            "line": [key.upper() for key in (*(line.key for line in lines.COSTS), *SPELLINGS)],
        }

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        for case in self.cases().filter(is_retired=False):
            live = [each.working_claim for limit in _METHODS if (each := live_request(case, limit))]
            for claim in [each for each in live if each.method.uses_costs and not each.is_adopted] or [
                Claim(Method.ACR)
            ] * (case.is_capped and not live):
                for line in lines.COSTS:
                    yield {
                        **sheets.identity(case),
                        "request": claim.method.limit,
                        "line": line.key.upper(),
                        "total": claim.number(line, "total"),
                        "avoidable": claim.number(line, "avoidable"),
                        "note": claim.text(line, "note"),
                        "data_year": claim.number(lines.ESCALATION, "data_year"),
                        "inflation": claim.number(lines.ESCALATION, "rate"),
                    }
                for row in self._others.stored_rows(claim):
                    yield {**sheets.identity(case), "request": claim.method.limit, **row}

    def _plan(self, data: bytes) -> Iterator[Item]:
        assert self.auction
        groups: dict[tuple[Case, str], list[Row]] = {}
        for case, row in self.read_cases(data):
            if row.values["total"] is None and row.values["avoidable"] is not None:
                self.warn("The row has no total, so it was passed over.", row.number, "total")
            self._check_columns(row)
            groups.setdefault((case, row.values["request"]), []).append(row)
        self._changes: list[_Change] = []
        for done, ((case, limit), group) in enumerate(groups.items()):
            self.progress(done / len(groups))
            try:
                if any(map(self._has_figures, group)):
                    yield self._item(case, _METHODS[limit], group)
            except Refusal as refusal:
                self.refuse(str(refusal), group[0].number)

    def _has_figures(self, row: Row) -> bool:
        if row.values["line"] in SPELLINGS:
            return bool(self._others.given(row.values))
        return row.values["total"] is not None

    def _check_columns(self, row: Row) -> None:
        line = row.values["line"]
        if line in SPELLINGS and row.values["total"] is not None:
            self.refuse(
                f"Only a cost line has a total. {line.upper()} has columns of its own.", row.number, "total"
            )
        for name in self._others.given(row.values):
            if (kind := self._others.places[name].kind) != line:
                self.warn(f"This was not used: it counts only on a {kind.upper()} row.", row.number, name)

    def _lines(self, rows: list[Row], before: Claim) -> dict[str, Values]:
        found: dict[str, Values] = {}
        for row, values in rows:
            if values["line"] in SPELLINGS:
                try:
                    found |= self._others.read(values, before, found)
                except Misfit as misfit:
                    self.refuse(str(misfit), row, misfit.field)
            elif values["total"] is not None:
                key = values["line"]
                if key in found:
                    self.refuse(f"{key.upper()} is given twice for this resource.", row, "line")
                given = {name: typed(values[name]) for name in _FIGURES if values[name] is not None}
                note = {"note": values["note"]} if values["note"] else {}
                found[key] = {**before.lines.get(key, {}), **given, **note}
                if "avoidable" not in found[key]:
                    self.refuse("A total needs the share that is avoidable.", row, "avoidable")
            pair = (values["data_year"], values["inflation"])
            if pair.count(None) == 1:
                self.refuse(
                    "Give both the data year and inflation, or neither.",
                    row,
                    "data_year" if pair[0] is None else "inflation",
                )
            elif None not in pair:
                escalation = {"data_year": str(pair[0]), "rate": typed(pair[1])}
                if pair[1] > _RATE.maximum:
                    self.refuse("Inflation cannot be above 50% a year.", row, "inflation")
                if found.setdefault(lines.ESCALATION.key, escalation) != escalation:
                    self.refuse(
                        "A resource's rows must agree on the data year and inflation.", row, "data_year"
                    )
        return found

    def _item(self, case: Case, method: Method, rows: list[Row]) -> Item:
        request = live_request(case, method.limit)
        if request and request.method != method:
            raise Refusal(
                f"The resource's request is “{request.get_method_display()}”, which has no cost lines."
            )
        before = request.working_claim if request else Claim(method)
        values = self._lines(rows, before)
        claim = before.with_lines(values)
        status = NEW if request is None else UNCHANGED if claim == before else CHANGED
        if request is None:
            if method.limit == "cap" and not case.is_capped:
                raise Refusal("This resource has no offer cap.")
            drafting.require_startable(case, method)
        elif status == CHANGED:
            moves.check(request, "edit", self.user)
            drafting.require_own_lines(request, values)
        if status != UNCHANGED:
            self._changes.append(_Change(case, method, values))
        valuation = valuing.valuation(case, claim)
        value = valuation.schedule[0].value
        caveat = ", on provisional parameters" if valuation.is_provisional else ""
        names = ", ".join(
            title(line, values[line.key]) if line in lines.PROJECTS else line.short
            for line in claim.among(lines.LINES[key] for key in values)
            if line is not lines.ESCALATION
        )
        detail = f"{names}. " + (
            f"The {method.limit} comes to {money(value)}{caveat}."
            if value is not None
            else f"Not yet known: {valuation.wanted}."
        )
        return Item(
            rows[0].number,
            case.seller.name,
            case.resource.name,
            status,
            detail,
            replaces=str(request and request.edit_version),
            case=case.reference,
        )

    def apply(self, source: str) -> None:
        self.hold([change.case for change in self._changes])
        for case, method, values in self._changes:
            request = live_request(case, method.limit) or drafting.start(
                case=case, method=method, by=self.user
            )
            drafting.save_lines(request=request, values=values, version=request.edit_version, by=self.user)
