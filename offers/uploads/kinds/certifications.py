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
from offers.models.workflow import OfferState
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
        held = certifications.held_back(case, answers, made_on)
        after = answers._replace(**dict.fromkeys(held, True))
        is_same = (after, held) == (before, case.retracted_answers) and first in (
            case.certified_on,
            _dated(case),
        )
        detail, replaces = f"{day(made_on)}: {answers}.", (*before, _dated(case))
        if case.certified_at and is_same:
            return self.item(row, case, UNCHANGED, detail, replaces=replaces)
        self._records.append(record)
        due = case.due(Deadline.CERTIFICATION)
        is_late = first is not None and first > due
        cautions = {
            "This date is after the deadline, so MOPR applies.": is_late,
            "A change to no after the deadline waits for a reviewer.": bool(held),
            "This date is more than a year before the deadline.": (due - made_on).days > 365,
        }
        for caution in (text for text, applies in cautions.items() if applies):
            self.warn(caution, row, "certified_on")
        is_subject = is_late or any(after) or bool(case.mopr_imposed_by)
        notes = {
            f"Was: {before}.": bool(case.certified_at) and answers != before,
            "MOPR applies.": is_subject,
            "MOPR no longer applies.": not is_subject and bool(case.mopr_reasons),
            "The approved offer will need a new decision.": is_subject != bool(case.mopr_reasons)
            and case.offer.state == OfferState.APPROVED,
        }
        detail = " ".join([detail, *(text for text, applies in notes.items() if applies)])
        return self.item(row, case, CHANGED if case.certified_at else NEW, detail, replaces=replaces)

    def apply(self, source: str) -> None:
        cases = [record.case for record in self._records]
        self.hold(cases)
        certifications.store_records(self._records, self.user, f" from {source}")
        for pks in in_batches(cases):
            screening.rescreen_later(Case.objects.filter(pk__in=pks), "The MOPR certifications were recorded")
