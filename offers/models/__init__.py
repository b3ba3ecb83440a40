from offers.models.auctions import Auction, Resource
from offers.models.cases import Case, Extension
from offers.models.documents import Document, Letter, LetterKind
from offers.models.messages import Message
from offers.models.offers import Decision, Offer, OfferRevision, Screening
from offers.models.parameters import ParameterVersion
from offers.models.requests import Determination, PjmOutcome, Request, RequestRevision, live_request
from offers.models.studies import BalancingStudy, StudyFile
from offers.models.uploads import Upload, UploadKind

__all__ = [
    "Auction",
    "BalancingStudy",
    "Case",
    "Decision",
    "Determination",
    "Document",
    "Extension",
    "Letter",
    "LetterKind",
    "Message",
    "Offer",
    "OfferRevision",
    "ParameterVersion",
    "PjmOutcome",
    "Request",
    "RequestRevision",
    "Resource",
    "Screening",
    "StudyFile",
    "Upload",
    "UploadKind",
    "live_request",
]
