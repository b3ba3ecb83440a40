from offers.models.assumptions import Assumptions
from offers.models.auctions import Auction, AuctionExtension
from offers.models.batches import BatchKind, DecisionBatch
from offers.models.cases import Authority, Case, Extension
from offers.models.clearings import Clearing, OtherSupply, PriceImpact
from offers.models.concerns import Concern, ConcernKind
from offers.models.documents import Document, Letter, LetterKind
from offers.models.messages import Message
from offers.models.mopr import BuyerSideReview
from offers.models.notices import NoticeLine
from offers.models.offers import Decision, Offer, OfferRevision, Screening
from offers.models.parameters import ParameterVersion
from offers.models.plants import PlantCosts
from offers.models.requests import Determination, PjmOutcome, Request, RequestRevision, live_request
from offers.models.resources import Resource, Sale, Unit
from offers.models.review_drafts import ReviewDraft
from offers.models.studies import BalancingStudy, StudyFile
from offers.models.uploads import Upload, UploadKind

__all__ = [
    "Assumptions",
    "Auction",
    "AuctionExtension",
    "Authority",
    "BalancingStudy",
    "BatchKind",
    "BuyerSideReview",
    "Case",
    "Clearing",
    "Concern",
    "ConcernKind",
    "Decision",
    "DecisionBatch",
    "Determination",
    "Document",
    "Extension",
    "Letter",
    "LetterKind",
    "Message",
    "NoticeLine",
    "Offer",
    "OfferRevision",
    "OtherSupply",
    "ParameterVersion",
    "PjmOutcome",
    "PlantCosts",
    "PriceImpact",
    "Request",
    "RequestRevision",
    "Resource",
    "ReviewDraft",
    "Sale",
    "Screening",
    "StudyFile",
    "Unit",
    "Upload",
    "UploadKind",
    "live_request",
]
