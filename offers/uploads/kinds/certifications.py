"""The MOPR certifications that sellers made with PJM."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone

from msoc_review.accounts.access import MONITOR
from msoc_review.core.errors import Misfit
from msoc_review.core.templatetags.ui import day
from msoc_review.tables.columns import Column, parse_yes_or_no
from msoc_review.tables.days import parse_day
from msoc_review.tables.reader import Row
from offers.models import Case
from offers.rules.calendar import Deadline
from offers.services import certifications, screening, sheets
from offers.services.cases import in_batches
from offers.services.certifications import Answers, Recorded
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item

_GIVEN = ("state_support", "buyer_side_power", "certified_on")


def _dated(case: Case) -> date | None:
    return case.certified_on or (timezone.localdate(case.certified_at) if case.certified_at else None)


class CertificationImporter(CaseImporter):
    roles = MONITOR
    needs_auction = True
    purpose = "The certifications that sellers made with PJM, with their true dates."
    notes = (
        "One row for each resource. A row with no answers and no date is passed over.",
        "A resource that is left out has not missed the deadline until you declare the record complete.",
    )
    help = {
        "state_support": "yes if the resource has conditioned state support.",
        "buyer_side_power": "yes if it would be used to exercise buyer-side market power.",
        "certified_on": "The day on which the seller certified, such as 2026-12-10.",
    }
    needed = _GIVEN

    def columns(self) -> list[Column]:
        return [
            *self.case_columns(),
            Column("state_support", parse_yes_or_no, ("conditioned state support", "has state support")),
            Column("buyer_side_power", parse_yes_or_no, ("buyer-side market power", "BSMP")),
            Column("certified_on", parse_day, ("certification date", "date certified", "date")),
        ]

    def choices(self) -> Mapping[str, Sequence[str]]:
        return dict.fromkeys(_GIVEN[:2], ("yes", "no"))

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        for case in self.cases().filter(is_retired=False):
            if case.must_certify:
                stored = zip(_GIVEN, (*certifications.answers_of(case), _dated(case)), strict=True)
                yield sheets.identity(case) | (dict(stored) if case.certified_at else {})

    def _plan(self, data: bytes) -> Iterator[Item]:
        seen: dict[int, Row] = {}
        self._records: list[Recorded] = []
        for case, row in self.read_cases(data):
            if not self.is_filled_in(row) or self.is_repeat(seen, case.pk, row):
                continue
            *answers, made_on = (row.values[name] for name in _GIVEN)
            if not case.must_certify:
                yield self.item(row.number, case, UNCHANGED, "Demand response does not certify.", replaces="")
                continue
            try:
                certifications.require_recordable(made_on)
            except Misfit as misfit:
                self.refuse(str(misfit), row.number, misfit.field)
            yield self._item(row.number, Recorded(case, Answers(*answers), made_on))

    def _item(self, row: int, record: Recorded) -> Item:
        case, answers, made_on = record
        before, first = certifications.answers_of(case), certifications.first_certified(case, made_on)
        is_same = case.certified_at and answers == before and first in (case.certified_on, _dated(case))
        notes = [f"{day(made_on)}: {answers}."]
        if not is_same or case.retracted_answers:
            self._records.append(record)
            if case.certified_at and answers != before:
                notes.append(f"Was: {before}.")
            if first and first > case.due(Deadline.CERTIFICATION):
                notes.append("That is after the deadline, so MOPR applies.")
                self.warn("This date is after the deadline, so MOPR applies.", row, "certified_on")
            elif any(answers):
                notes.append("MOPR applies.")
        status = UNCHANGED if record not in self._records[-1:] else CHANGED if case.certified_at else NEW
        return self.item(row, case, status, " ".join(notes), replaces=(*before, _dated(case)))

    def apply(self, source: str) -> None:
        cases = [record.case for record in self._records]
        self.hold(cases)
        certifications.store_records(self._records, self.user, f" from {source}")
        for pks in in_batches(cases):
            screening.rescreen_later(Case.objects.filter(pk__in=pks), "The MOPR certifications were recorded")
