"""The market rules as pure functions: no Django and no I/O. The names exported here are public."""

from offers.rules.findings import Code, Finding
from offers.rules.inputs import Block, Determined, OfferInput
from offers.rules.parameters import Figure, ParameterSet
from offers.rules.screening import DEFAULT_TOLERANCE, BlockResult, Screening, screen_offer
from offers.rules.vocabulary import (
    AuctionKind,
    CapBasis,
    DeliveryYear,
    Mopr,
    Segment,
    Status,
    Technology,
    Verdict,
)
from offers.rules.worksheet import Derivation, Step

__all__ = [
    "DEFAULT_TOLERANCE",
    "AuctionKind",
    "Block",
    "BlockResult",
    "CapBasis",
    "Code",
    "DeliveryYear",
    "Derivation",
    "Determined",
    "Figure",
    "Finding",
    "Mopr",
    "OfferInput",
    "ParameterSet",
    "Screening",
    "Segment",
    "Status",
    "Step",
    "Technology",
    "Verdict",
    "screen_offer",
]
