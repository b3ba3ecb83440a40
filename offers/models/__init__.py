from offers.models.auctions import Auction, Resource
from offers.models.cases import Case, Extension
from offers.models.documents import Document, Letter, LetterKind
from offers.models.offers import Decision, Offer, OfferRevision, Screening

__all__ = [
    "Auction",
    "Case",
    "Decision",
    "Document",
    "Extension",
    "Letter",
    "LetterKind",
    "Offer",
    "OfferRevision",
    "Resource",
    "Screening",
]
