"""A seller's offer sheet: the same one that the `screen` command takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from msoc_review.accounts import notifications
from msoc_review.accounts.models import Role
from msoc_review.core.errors import Refusal
from msoc_review.core.templatetags.ui import money, number
from msoc_review.tables.columns import Column
from msoc_review.tables.problems import Problem
from offers.filing import CLAIMS, Filing
from offers.models import Auction, Case
from offers.rules import Block, CapBasis, OfferInput, Segment, Verdict
from offers.rules.calendar import Deadline
from offers.rules.records import Record
from offers.services import declarations, offers, screening, terms
from offers.services.cases import require_in_time
from offers.sheets.offer_columns import offer_columns
from offers.sheets.offers import SheetOffer, scan_offers
from offers.uploads.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item
from offers.workflow import OfferState

MAX_BLOCKS = 100
_ON_RECORD = ("technology", "zone", "status", "icap_mw", "summer_mw", "winter_mw", "mopr")
_BY_REQUEST = (
    "gross_acr", "risk_premium", "expected_performance", "balancing_ratio", "expected_hours", "bonus_ratio",
    "opportunity_cost", "mopr_floor",
)  # fmt: skip
_SHOWN = (
    "seller",
    "resource",
    "delivery_year",
    "auction",
    "cap_basis",
    "segment",
    "block_mw",
    "price",
    *_ON_RECORD,
    *CLAIMS,
)


class _Change(NamedTuple):
    case: Case
    filing: Filing
    result: Record
    elects: bool


class OfferImporter(CaseImporter):
    roles = (Role.SELLER,)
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
    }

    def columns(self) -> list[Column]:
        return [column for column in offer_columns(self.parameters) if column.name in _SHOWN]

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"cap_basis": list(CapBasis), "segment": list(Segment)}

    def stored_rows(self, seller_id: int | None = None) -> Iterator[Mapping[str, Any]]:
        for case in self.cases(seller_id).filter(resource__is_retired=False):
            filing = terms.filing_seen_by(self.user, case)
            offer = terms.offer_input(case, filing)
            shared = {name: getattr(offer, name) for name in _SHOWN if hasattr(offer, name)}
            shared["net_eas"] = terms.sheet_revenue(offer)
            is_live = case.offer.stands or (self.user.is_seller and case.offer.draft)
            blocks = [
                {"segment": each.segment, "block_mw": each.mw, "price": each.price}
                for each in filing.blocks
                if is_live
            ]
            for block in blocks or [{"segment": Segment.ANNUAL}]:
                yield {**shared, **block}

    def _plan(self, data: bytes) -> Iterator[Item]:
        sheet = scan_offers(data, self.parameters, skip_blank_blocks=True)
        self.errors += sheet.errors
        self.warnings += sheet.warnings
        auctions = {(auction.delivery_year, auction.kind): auction for auction in Auction.objects.all()}
        named = {auctions.get((each.offer.delivery_year, each.offer.auction)) for each in sheet.offers}
        self.index(self.cases().filter(auction__in=list(filter(None, named))))
        self._changes: list[_Change] = []
        self._ignored: dict[tuple[str, str], list[int]] = {}
        for done, entry in enumerate(sheet.offers):
            self.progress(done / len(sheet.offers))
            offer, row = entry.offer, entry.rows[0]
            if (auction := auctions.get((offer.delivery_year, offer.auction))) is None:
                self.refuse(
                    f"There is no {offer.delivery_year} {offer.auction} auction.", row, "delivery_year"
                )
            elif case := self.find(row, offer.seller, offer.resource, auction):
                try:
                    yield self._item(case, entry)
                except Refusal as refusal:
                    self.refuse(str(refusal), row)
        for (column, why), rows in self._ignored.items():
            others = f" The same goes for {len(rows) - 1:,} more offers." if len(rows) > 1 else ""
            self.warnings.append(Problem(f"This was not used: {why}.{others}", rows[0], column))

    def _ignore(self, row: int, column: str, why: str) -> None:
        self._ignored.setdefault((column, why), []).append(row)

    def _filing(self, case: Case, entry: SheetOffer, saved: Filing, in_force: OfferInput) -> Filing:
        offer, row = entry.offer, entry.rows[0]
        if len(offer.blocks) > MAX_BLOCKS:
            raise Refusal(
                f"The offer has {len(offer.blocks):,} blocks. The market allows ten in each segment."
            )
        for at, block in zip(entry.rows, offer.blocks, strict=True):
            self.check_places(at, {"price": block.price, "block_mw": block.mw}, {"price": 2, "block_mw": 3})
        for name in _ON_RECORD:
            stated = getattr(offer, name)
            if stated not in (None, "no", getattr(in_force, name)) and (name, stated) != (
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
        blocks = sorted(
            (Block(each.mw, each.price, each.segment) for each in offer.blocks),
            key=lambda each: list(Segment).index(each.segment),
        )
        return replace(saved, blocks=tuple(blocks), claims=claims)

    def _elects(self, case: Case, basis: CapBasis, in_force: OfferInput, row: int) -> bool:
        if not case.is_capped or basis in (CapBasis.NONE, case.election, in_force.cap_basis):
            return False
        if basis not in declarations.electable(case.auction):
            self._ignore(row, "cap_basis", f"{basis} cannot be elected here")
            return False
        require_in_time(case, Deadline.REQUEST, "change the election")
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
        result = screening.screen(case, filing, self.parameters)
        if status != UNCHANGED:
            offers.require_offerable(case)
            self._changes.append(_Change(case, filing, result, elects))
        limits, total = result["limits"][0], sum(block.mw for block in filing.blocks)
        parts = [
            f"{case.auction}: {number(total)} MW up to {money(max(block.price for block in filing.blocks))}"
        ]
        parts += [
            f"{name} {money(limits[name]['value'])}" for name in ("cap", "floor") if limits[name]["value"]
        ]
        parts += [f"elects {CapBasis(case.election).label.lower()}"] if elects else []
        why = (
            result["findings"][0]["message"]
            if result["verdict"] != Verdict.PASS and result["findings"]
            else ""
        )
        detail = f"{'; '.join(parts)}. {why}".strip()
        return Item(
            row,
            case.seller.name,
            case.resource.name,
            status,
            detail,
            result["verdict"],
            str(stored.edit_version),
        )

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
        offers.store_revisions([change[:3] for change in self._changes], self.user, f" from {source}")
        for seller in {case.seller for case in cases}:
            others = notifications.users_of(seller.pk).exclude(pk=self.user.pk)
            notifications.notify(others, f"{seller}: offers were submitted from a sheet", "/")
