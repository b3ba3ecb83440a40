"""Files: what sellers attach, and the letters that go out."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller, User
from msoc_review.core.job_model import Job
from msoc_review.core.references import new_reference
from offers.models.auctions import Auction
from offers.models.cases import Case


class DocumentQuerySet(ScopedQuerySet["Document"]):
    seller_path = "case__seller"
    hidden_from_monitor = models.Q(request__isnull=False, is_on_record=False)  # Part of a draft.


class Document(models.Model):
    HASH_IS_LOGGED = True

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    case = models.ForeignKey(Case, models.PROTECT, related_name="documents")
    request = models.ForeignKey("Request", models.PROTECT, null=True, related_name="documents")
    lines = models.JSONField(default=list)  # The keys of the request's lines that it supports.
    filename = models.CharField(max_length=255)
    description = models.CharField(max_length=200, blank=True)
    stored_as = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    is_on_record = models.BooleanField(default=False)  # Part of a submission, and so there for good.

    objects = DocumentQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.filename


class LetterKind(models.TextChoices):
    OFFER_APPROVED = "offer_approved", "Offer approved"
    OFFER_DISPUTED = "offer_disputed", "Offer disputed"
    INFORMATION_REQUEST = "information_request", "Request for information"
    REQUEST_APPROVED = "request_approved", "Request approved"
    REQUEST_DISPUTED = "request_disputed", "Request disputed"
    REQUEST_DENIED = "request_denied", "Request denied"
    BUYER_SIDE_REVIEW = "buyer_side_review", "Buyer-side review"
    MOPR_FINDING = "mopr_finding", "Finding on MOPR"
    REQUEST_OUTCOME = "request_outcome", "Final outcome"
    LIMITS = "limits", "Notice of caps and floors"
    LIMITS_CORRECTED = "limits_corrected", "Corrected notice of caps and floors"
    PJM_NOTICE = "pjm_notice", "Notice for PJM"
    PJM_NOTICE_WITHDRAWN = "pjm_notice_withdrawn", "Withdrawal of the notice for PJM"


class LetterQuerySet(ScopedQuerySet["Letter"]):
    seller_path = "seller"
    hidden_from_sellers = models.Q(is_for_pjm=True)


class Letter(Job):
    """Its words are frozen at the decision. The worker renders them once, and the file never changes."""

    HASH_IS_LOGGED = True

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="letters")
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="+")
    # None for a notice, which is about all of the seller's resources.
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="letters")
    kind = models.CharField(max_length=30, choices=LetterKind)
    is_for_pjm = models.BooleanField(default=False)
    topic = models.CharField(max_length=40, blank=True)  # A later letter on it supersedes this one.
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="superseded_by")
    content = models.JSONField()  # An `offers.letters.content.Content`.
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    signed_at = models.DateTimeField(default=timezone.now)
    stored_as = models.CharField(max_length=32, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    objects = LetterQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} ({self.reference})"

    def get_absolute_url(self) -> str:
        """The page that it belongs to, not its PDF."""
        return self.case.get_absolute_url() if self.case else reverse("notice", args=[self.reference])

    @property
    def about(self) -> str:
        return self.case.resource.name if self.case else f"{self.seller}, {self.auction}"

    @property
    def filename(self) -> str:
        return f"{self.kind.replace('_', '-')}-{self.reference}.pdf"
