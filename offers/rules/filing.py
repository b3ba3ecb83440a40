"""What a seller says in an offer. Its figures are claims: see `offers.services.terms`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from offers.rules import Block, Segment
from offers.rules.records import Record, text

CLAIMS = ("net_eas", "ucap_factor", "eford", "zonal_eas", "class_rating")


@dataclass(frozen=True)
class Filing:
    blocks: tuple[Block, ...] = ()
    claims: Mapping[str, Decimal] = field(default_factory=dict)
    note: str = ""

    def to_record(self) -> Record:
        return {
            "blocks": [
                {"segment": block.segment.value, "mw": text(block.mw), "price": text(block.price)}
                for block in self.blocks
            ],
            "claims": {name: text(value) for name, value in self.claims.items()},
            "note": self.note,
        }

    @classmethod
    def from_record(cls, record: Record | None) -> Self:
        if record is None:
            return cls()
        blocks = tuple(
            Block(Decimal(block["mw"]), Decimal(block["price"]), Segment(block["segment"]))
            for block in record["blocks"]
        )
        return cls(blocks, {name: Decimal(value) for name, value in record["claims"].items()}, record["note"])
