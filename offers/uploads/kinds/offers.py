"""A seller's offer sheet: the same one that the `screen` command takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from msoc_review.accounts import notifications
from msoc_review.accounts.models import Role
from msoc_review.core.errors import Refusal
from msoc_review.tables.columns import Column
from offers.models import Auction, Case
from offers.models.workflow import OfferState
from offers.rules import AuctionKind, CapBasis, DeliveryYear, OfferInput, Segment, screen_offer
from offers.rules.filing import CLAIMS, Filing
from offers.rules.results import Result
from offers.services import declarations, offers, screening, sheets, terms
from offers.sheets.offer_columns import SHOWN_LIMITS, offer_columns
from offers.sheets.offers import IDENTITY, SheetOffer, scan_offers
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item
from offers.uploads.kinds.blocks import checked_blocks
from offers.uploads.kinds.offer_summary import summary

_BY_REQUEST = (
    "gross_acr", "risk_premium", "expected_performance", "balancing_ratio", "expected_hours", "bonus_ratio",
    "opportunity_cost", "mopr_floor", "assumed_bra_price",
)  # fmt: skip


class _Change(NamedTuple):
    case: Case
    filing: Filing
    elects: bool


class OfferImporter(CaseImporter):
    roles = (Role.SELLER,)
    purpose = "Screen and submit the offers of many resources at once."
    notes = (
        "One row for each block. Copy a resource's row for more blocks; rows with no block_mw and no "
        "price are passed over.",
        "The sheet replaces each listed resource's offer, and leaves the others alone.",
        "The resource's details, MOPR status, approved caps and floors, and the monitor's "
        "figures cannot be set here.",
    )
    help = {
        "cap_basis": "default elects the default cap. Blank or none leaves the election as it is.",
        "net_eas": "Your estimate, used until the monitor enters its own.",
        "ucap_factor": "Your estimate, used until the monitor enters its own.",
        "block_mw": "In steps of 0.1 MW.",
        "current_cap": "To read only: the cap when this was downloaded. Later blocks may have their own.",
        "current_floor": "To read only: the floor when this was downloaded, if one applies and is known.",
    }

    def columns(self) -> list[Column]:
        own = [column for column in offer_columns(self.parameters) if column.name in sheets.OFFER_COLUMNS]
        return [*own, *SHOWN_LIMITS]

    def choices(self) -> Mapping[str, Sequence[str]]:
        assert self.auction
        return {"cap_basis": declarations.electable(self.auction), "segment": list(Segment)}

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        for case in self.cases():
            offer = terms.offer_input(case, terms.filing_seen_by(self.user, case))
            limits = terms.limits_of(offer, self.parameters)
            for row in sheets.offer_rows([case], self.user):
                yield {**row, "current_cap": limits.cap.value, "current_floor": limits.floor.value}

    def _plan(self, data: bytes) -> Iterator[Item]:
        sheet = scan_offers(data, self.parameters, skip_blank_blocks=True)
        self.errors += sheet.errors
        self.warnings += sheet.warnings
        self._auctions = {(auction.delivery_year, auction.kind): auction for auction in Auction.objects.all()}
        named = {(each.offer.delivery_year, each.offer.auction) for each in sheet.offers}
        named |= {(row.values["delivery_year"], row.values["auction"]) for row in sheet.faulty}
        self.index(
            self.cases().filter(auction__in=[each for key, each in self._auctions.items() if key in named])
        )
        self._changes: list[_Change] = []
        for row, values in sheet.faulty:
            self._case(row, *(values[name] for name in IDENTITY))
        for done, entry in enumerate(sheet.offers):
            self.progress(done / len(sheet.offers))
            offer, row = entry.offer, entry.rows[0]
            if case := self._case(row, offer.seller, offer.resource, offer.delivery_year, offer.auction):
                try:
                    yield self._item(case, entry)
                except Refusal as refusal:
                    self.refuse(str(refusal), row)

    def _case(
        self, row: int, seller: str, resource: str, year: DeliveryYear, kind: AuctionKind
    ) -> Case | None:
        if auction := self._auctions.get((year, kind)):
            return self.find(row, seller, resource, auction)
        running = ", ".join(str(each) for each in self._auctions.values() if each.is_open) or "none"
        self.refuse(f"There is no {year} {kind} auction. Open now: {running}.", row, "delivery_year")
        return None

    def _ignore(self, row: int, column: str, why: str) -> None:
        self.warn(f"This was not used: {why}.", row, column)

    def _filing(self, case: Case, entry: SheetOffer, saved: Filing, in_force: OfferInput) -> Filing:
        offer, row = entry.offer, entry.rows[0]
        blocks = checked_blocks(self, list(zip(entry.rows, offer.blocks, strict=True)))
        for name in sheets.ON_RECORD:
            stated = getattr(offer, name)
            if stated not in (None, "no", False, getattr(in_force, name)) and (name, stated) != (
                "status",
                "existing",
            ):
                self._ignore(row, name, "it differs from the monitor's record, which applies")
        claimed = {"cpqr": next((block.cpqr for block in offer.blocks if block.cpqr is not None), None)}
        for name, value in (claimed | {name: getattr(offer, name) for name in _BY_REQUEST}).items():
            if value is not None:
                self._ignore(row, name, "only a reviewed request can set it")
        claims = dict(saved.claims)
        for name in CLAIMS:
            value = getattr(offer, name)
            if value is not None and not terms.is_settled(case, name):
                claims[name] = value
            elif value not in (
                None,
                terms.sheet_revenue(in_force) if name == "net_eas" else getattr(in_force, name),
            ):
                self._ignore(row, name, "the monitor has entered its own figure")
        return replace(saved, blocks=blocks, claims=claims)

    def _elects(self, case: Case, basis: CapBasis, in_force: OfferInput, row: int) -> bool:
        if not case.is_capped or basis in (CapBasis.NONE, case.election, in_force.cap_basis):
            return False
        if basis not in declarations.electable(case.auction):
            self._ignore(row, "cap_basis", f"{basis} cannot be elected here")
            return False
        declarations.require_electable(case)
        case.election = basis.value
        return True

    def _item(self, case: Case, entry: SheetOffer) -> Item:
        stored, row, as_draft = case.offer, entry.rows[0], self.options.get("as_draft")
        saved = terms.working_filing(case) if as_draft or not stored.stands else terms.submitted_filing(case)
        in_force = terms.offer_input(case, saved)
        filing = self._filing(case, entry, saved, in_force)
        elects = self._elects(case, entry.offer.cap_basis, in_force, row)
        exists = stored.stands or (as_draft and stored.state != OfferState.NOT_STARTED)
        status = NEW if not exists else UNCHANGED if filing == saved and not elects else CHANGED
        offer = terms.offer_input(case, filing)
        result = screen_offer(offer, self.parameters, case.auction.tolerance)
        notes = [f"Elects “{CapBasis(case.election).label}”."] if elects else []
        if status != UNCHANGED:
            offers.require_offerable(case, as_draft=bool(as_draft))
            self._changes.append(_Change(case, filing, elects))
            if stored.draft and not as_draft and terms.working_filing(case) != filing:
                notes.append("It replaces your saved draft.")
            if stored.state == OfferState.APPROVED and not as_draft:
                notes.append("The approved offer will need a new decision.")
        detail = " ".join([summary(result, saved.blocks if status == CHANGED else ()), *notes])
        return self.item(row, case, status, detail, verdict=result.outcome, replaces=stored.edit_version)

    def prepare(self) -> None:
        self._screened: list[tuple[Case, Filing, Result]] = []
        for done, (case, filing, _) in enumerate([] if self.options.get("as_draft") else self._changes):
            self.progress(done / len(self._changes))
            self._screened.append((case, filing, screening.screen(case, filing, self.parameters)))

    def apply(self, source: str) -> None:
        cases = [change.case for change in self._changes]
        self.hold(cases)
        electing = [change.case for change in self._changes if change.elects]
        declarations.store_elections(electing, self.user)
        if self.options.get("as_draft"):
            offers.store_drafts([(change.case, change.filing) for change in self._changes], self.user)
            screening.rescreen_later(
                Case.objects.filter(pk__in=[case.pk for case in electing]), "The cap election changed"
            )
            return
        offers.store_revisions(self._screened, self.user, f" from {source}")
        texts = {case.seller_id: f"{case.seller}: offers were submitted from a sheet" for case in cases}
        notifications.notify_sellers(texts, "/", but=self.user)
