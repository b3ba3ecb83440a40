"""PJM's decisions on requests."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from msoc_review.accounts.models import Role
from msoc_review.core.errors import Misfit
from msoc_review.core.templatetags.ui import day
from msoc_review.tables.columns import Column
from msoc_review.tables.days import parse_day
from msoc_review.tables.reader import Row
from msoc_review.tables.spelling import Choice
from msoc_review.tables.values import parse_number
from offers.display.screenings import schedule_text
from offers.models import Case, PjmOutcome, Request, live_request
from offers.models.workflow import ON_FILE
from offers.rules.inputs import MAX_DAILY_PRICE
from offers.rules.requests.results import prices
from offers.services import sheets
from offers.services.requests import outcomes
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item

_APPROVED = "approved"  # At the value given, or else at the seller's.
_SLOTS = {
    "cap": ("offer cap", "MSOC"),
    "floor": ("MOPR floor", "MOPR"),
    "exception": ("must-offer exception",),
    "export": ("opportunity cost",),
}
_OUTCOMES = {
    PjmOutcome.MONITORS.value: (PjmOutcome.MONITORS.label, "monitor", "IMM", "monitor's value"),
    PjmOutcome.SELLERS.value: (PjmOutcome.SELLERS.label, "seller", "seller's value"),
    PjmOutcome.OTHER.value: (PjmOutcome.OTHER.label, "another value", "modified"),
    PjmOutcome.REJECTED.value: (PjmOutcome.REJECTED.label, "denied", "reject", "deny"),
    _APPROVED: ("accepted", "granted", "approve"),
}


def _request(case: Case, slot: str) -> Request | None:
    """A sale outside PJM is a cap too, where it is the only one."""
    found = (live_request(case, each) for each in ([slot, "export"] if slot == "cap" else [slot]))
    return next((each for each in found if each and each.state in ON_FILE), None)


class DecisionImporter(CaseImporter):
    roles = (Role.REVIEWER,)
    needs_auction = True
    purpose = "PJM's decisions on cap, floor and exception requests. Each yields a letter in your name."
    notes = (
        "One row for each request. A row with no outcome and no date is passed over.",
        "A cap with several blocks has a row for each block, in order.",
    )
    help = {
        "request": "cap, floor or exception. export is a sale outside PJM that stands beside another cap.",
        "outcome": "monitors or sellers if PJM adopted that value; other; or rejected.",
        "value": "Needed for other. $/MW-day UCAP, or MW for an exception.",
    }
    needed = ("outcome", "decided_on")

    def columns(self) -> list[Column]:
        value = partial(parse_number, minimum=0, maximum=MAX_DAILY_PRICE)
        return [
            *self.case_columns(),
            Column("request", Choice("a kind of request", _SLOTS), ("request type",), required=True),
            Column("outcome", Choice("an outcome", _OUTCOMES), ("decision",)),
            Column("value", value, unit="$/MW-day UCAP, or MW"),
            Column("decided_on", parse_day, ("decision date", "date decided", "date")),
        ]

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"request": list(_SLOTS), "outcome": PjmOutcome.values}

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        for case in self.cases().filter(requests__state__in=ON_FILE).distinct():
            for request in (each for each in case.requests.all() if each.state in ON_FILE):
                row = {
                    "request": request.kind.slot,
                    "outcome": request.pjm_outcome,
                    "decided_on": request.pjm_decided_on,
                }
                values: list[Decimal | None] = [*prices(request.schedules.pjm)]
                for value in values or [None] * len(outcomes.blocks_for_pjm(request)):
                    yield sheets.identity(case) | row | {"value": value}

    def _plan(self, data: bytes) -> Iterator[Item]:
        listed: dict[Request, list[Row]] = {}
        seen: dict[Request, Row] = {}
        for case, row in self.read_cases(data):
            if row.values["value"] is not None and row.values["outcome"] is row.values["decided_on"] is None:
                self.refuse("A value needs its outcome and its date.", row.number, "outcome")
            if not self.is_filled_in(row):
                continue
            if request := _request(case, row.values["request"]):
                self.is_repeat(seen, request, row, apart=["value"])
                listed.setdefault(request, []).append(row)
            else:
                message = f"{case.resource.name} has no submitted {row.values['request']} request."
                self.refuse(message, row.number, "request")
        self._decisions: list[tuple[Request, outcomes.PjmDecision]] = []
        for request, rows in listed.items():
            try:
                yield self._item(request, rows)
            except Misfit as misfit:
                self.refuse(str(misfit), rows[0].number, misfit.field.removesuffix("_1"))

    def _decision(self, request: Request, rows: list[Row]) -> outcomes.PjmDecision:
        outcome, blocks = rows[0].values["outcome"], len(outcomes.blocks_for_pjm(request))
        values = [row.values["value"] for row in rows if row.values["value"] is not None]
        if blocks == 1:
            values = list(dict.fromkeys(values))
        if outcome == _APPROVED:
            outcome = PjmOutcome.OTHER if values else PjmOutcome.SELLERS
        if outcome == PjmOutcome.REJECTED and any(values):
            raise Misfit("value", "A rejection has no value.")
        if outcome == PjmOutcome.OTHER and len(values) != blocks:
            raise Misfit(
                "value", "Give one value." if blocks == 1 else f"Give {blocks} rows, a value for each block."
            )
        if any(value != round(value, 2) for value in values):
            raise Misfit("value", "This has more than 2 decimal places. Round it first.")
        return outcomes.PjmDecision(outcome, rows[0].values["decided_on"], values)

    def _item(self, request: Request, rows: list[Row]) -> Item:
        decision = self._decision(request, rows)
        schedule = outcomes.pjm_schedule(request, decision)
        value = schedule_text(schedule, request.limit) if schedule else "the default stands"
        if schedule and decision.values and list(decision.values) != prices(schedule):
            raise Misfit(
                "value", f"That outcome means {value}. For another value, write the outcome as other."
            )
        stored = (request.pjm_outcome, request.pjm_decided_on, request.schedules.pjm)
        is_same = stored == (decision.outcome, decision.decided_on, schedule)
        if not is_same:
            self._decisions.append((request, decision))
        outcome = PjmOutcome(decision.outcome).label.lower()
        detail = f"On the {request.noun}, {day(decision.decided_on)}, PJM {outcome}: {value}."
        status = UNCHANGED if is_same else CHANGED if request.pjm_outcome else NEW
        return self.item(rows[0].number, request.case, status, detail, replaces=request.review_version)

    def apply(self, source: str) -> None:
        self.hold(list({request.case for request, _ in self._decisions}))
        for request, decision in self._decisions:
            outcomes.record_pjm(
                request=request,
                decision=decision,
                version=request.review_version,
                by=self.user,
                origin=f" from {source}",
            )
