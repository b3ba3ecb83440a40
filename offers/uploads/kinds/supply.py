"""Other supply, for clearing an auction."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msoc_review.accounts.access import MONITOR
from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.templatetags.ui import money, number
from msoc_review.tables.columns import Column
from offers.models import Auction, OtherSupply
from offers.sheets.supply import Supply, supply_columns
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, Importer, Item


class SupplyImporter(Importer):
    roles = MONITOR
    needs_auction = True
    named_by = ()
    subject = "LDA and owner"
    purpose = "Whatever takes part in an auction and is not filed here, so that it can be cleared."
    notes = (
        "One row for each block. The sheet replaces all of the auction's other supply; one row of 0 "
        "MW empties it.",
        "It has no cap or floor. An owner with the name of a seller's group counts as that group.",
    )
    places = {"ucap_mw": 6, "price": 2}

    def columns(self) -> list[Column]:
        return supply_columns(self.parameters)

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"lda": self.parameters.ldas}

    def _stored(self) -> list[Supply]:
        return [
            Supply(*row)
            for row in OtherSupply.objects.filter(auction=self.auction).values_list(*Supply._fields)
        ]

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        return (each._asdict() for each in self._stored())

    def _plan(self, data: bytes) -> Iterator[Item]:
        assert self.auction
        if not self.auction.is_base:
            raise Refusal("Only a base auction can be cleared, so an incremental one takes no other supply.")
        rows = {row.number: Supply(**row.values) for row in self.read(data) if self.is_whole(row)}
        self._blocks, self._before = list(rows.values()), self._stored()
        unmatched = Counter(self._before)
        for at, block in rows.items():
            yield _item(at, block, UNCHANGED if unmatched[block] > 0 else NEW)
            unmatched[block] -= 1
        yield from (_item(0, block, CHANGED, "Removed: ") for block in unmatched.elements())

    def apply(self, source: str) -> None:
        assert self.auction
        list(Auction.objects.select_for_update().filter(pk=self.auction.pk))
        if self._stored() != self._before:
            raise Conflict("Other supply changed while the sheet was being checked.")
        OtherSupply.objects.filter(auction=self.auction).delete()
        blocks = (OtherSupply(auction=self.auction, **each._asdict()) for each in self._blocks)
        OtherSupply.objects.bulk_create(blocks, batch_size=500)


def _item(row: int, block: Supply, status: str, prefix: str = "") -> Item:
    return Item(
        row,
        block.owner,
        block.lda,
        status,
        f"{prefix}{number(block.ucap_mw)} MW UCAP at {money(block.price)}",
    )
