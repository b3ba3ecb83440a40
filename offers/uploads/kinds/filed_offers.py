"""Every seller's offers as they were filed with PJM. They supersede what sellers entered here."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from msoc_review.accounts import notifications
from msoc_review.accounts.access import MONITOR
from msoc_review.core.errors import Refusal
from msoc_review.core.pages import counted
from msoc_review.tables.columns import Column
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import Row
from msoc_review.tables.values import parse_number
from offers.models import Case
from offers.models.workflow import OfferState
from offers.rules import Block, Segment
from offers.rules.calendar import Deadline
from offers.rules.filing import Filing
from offers.rules.inputs import MAX_MW
from offers.rules.results import Result
from offers.services import declarations, offers, screening, sheets, terms
from offers.services.cases import in_batches
from offers.uploads.kinds import elections
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item
from offers.uploads.kinds.blocks import checked_blocks
from offers.uploads.kinds.offer_summary import summary


class FiledOfferImporter(CaseImporter):
    roles = MONITOR
    needs_auction = True
    purpose = "Every seller's offers, as PJM recorded them. Each supersedes the seller's own."
    notes = (
        "One row for each block. Rows with no block_mw and no price are passed over. "
        "A block_mw of 0 records that the resource offered nothing.",
        "It can be loaded after the window has closed. Changing PJM's record after that needs a reason.",
    )
    help = {"cap_basis": elections.HELP}
    needed = ("block_mw", "price")

    def columns(self) -> list[Column]:
        mw = partial(parse_number, minimum=0, maximum=MAX_MW)
        return [
            *self.case_columns(),
            self.offer_column("segment"),
            self.offer_column("block_mw", parse=mw, required=False),
            self.offer_column("price", required=False),
            self.offer_column("cap_basis"),
        ]

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"segment": list(Segment)}

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        """Never a seller's own offer, which would come back as PJM's record."""
        for case in self.cases().filter(is_retired=False):
            blocks = terms.submitted_filing(case).blocks if case.offer.is_from_pjm else ()
            rows = [{"segment": each.segment, "block_mw": each.mw, "price": each.price} for each in blocks]
            yield from (sheets.identity(case) | row for row in rows or [{}])

    def _plan(self, data: bytes) -> Iterator[Item]:
        listed: dict[Case, list[Row]] = {}
        for case, row in self.read_cases(data):
            if row.values["block_mw"] == 0 or self.is_filled_in(row):
                listed.setdefault(case, []).append(row)
        self._screened: list[tuple[Case, Filing, Result]] = []
        self._ending: list[Case] = []
        self._electing: list[Case] = []
        for done, (case, rows) in enumerate(listed.items()):
            self.progress(done / len(listed))
            yield self._item(case, rows)
        if listed:
            everyone = (case for own in self._index.values() for case in own.values())
            yield from self._left_out([case for case in everyone if case.offer.stands and case not in listed])
        self._require_reason()

    def _left_out(self, cases: list[Case]) -> Iterator[Item]:
        if self.options.get("whole_record"):
            yield from (self._nothing(case, 0) for case in cases)
        elif own := [case for case in cases if not case.offer.is_from_pjm]:
            message = (
                f"{counted(len(own), 'offer')} that sellers entered here will stay, though not "
                "in this sheet, "
                f"such as that of {own[0].resource.name}. If PJM has none, load this as its whole record."
            )
            self.warnings.append(Problem(message))

    def _nothing(self, case: Case, row: int) -> Item:
        if case.offer.stands:
            self._ending.append(case)
        status = CHANGED if case.offer.stands else UNCHANGED
        return self.item(row, case, status, "PJM has no offer from it.", replaces=case.offer.edit_version)

    def _item(self, case: Case, rows: list[Row]) -> Item:
        stored, first = case.offer, rows[0].number
        given = [
            (row, Block(values["block_mw"], values["price"], values["segment"]))
            for row, values in rows
            if values["block_mw"]
        ]
        if not given:
            return self._nothing(case, first)
        filing, before = Filing(checked_blocks(self, given)), terms.submitted_filing(case).blocks
        notes = [elections.take(self, case, values["cap_basis"], row) for row, values in rows]
        if any(notes):
            self._electing.append(case)
        elif stored.is_from_pjm and filing.blocks == before:
            return self.item(first, case, UNCHANGED, "", verdict=stored.outcome, replaces=stored.edit_version)
        if case.is_retired:
            self.refuse(
                "The resource is recorded as retired or sold, so it cannot be offered.", first, "resource"
            )
        screened = screening.screen_blocks(case, filing, self.parameters)
        self._screened.append((case, filing, screening.result_for(case, screened, self.parameters)))
        if stored.stands and not stored.is_from_pjm:
            notes.append(
                f"It {'confirms' if filing.blocks == before else 'differs from'} the seller's own offer."
            )
        if stored.state == OfferState.APPROVED and filing.blocks != before:
            notes.append("The approved offer will need a new decision.")
        detail = " ".join(filter(None, [summary(screened, before if stored.stands else ()), *notes]))
        status = CHANGED if stored.stands else NEW
        return self.item(first, case, status, detail, verdict=screened.outcome, replaces=stored.edit_version)

    def _require_reason(self) -> None:
        cases = [*(case for case, *_ in self._screened), *self._ending]
        corrected = [case for case in cases if case.offer.is_from_pjm and case.is_late_for(Deadline.OFFER)]
        if corrected and not self.errors and not self.options.get("reason", "").strip():
            raise Refusal(
                "The window has closed, and this sheet changes PJM's record of "
                f"{counted(len(corrected), 'offer')}, "
                f"such as that of {corrected[0].resource.name}. Load it again with the reason for "
                "the correction."
            )

    def apply(self, source: str) -> None:
        cases, origin = [*(case for case, *_ in self._screened), *self._ending], f" from {source}"
        self.hold(cases)
        declarations.store_elections(self._electing, self.user, origin)
        offers.store_revisions(self._screened, self.user, origin, is_from_pjm=True)
        for case in self._ending:
            offers.end(case, f"Recorded that PJM has no offer,{origin}.", self.user)
        for pks in in_batches([*self._ending, *self._electing]):
            screening.rescreen_later(Case.objects.filter(pk__in=pks), "PJM's record of offers was loaded")
        news = f"{self.auction}: your offers as filed with PJM are on record"
        notifications.notify_sellers({case.seller_id: f"{case.seller}, {news}" for case in cases}, "/")
