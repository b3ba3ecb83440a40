"""A sheet that was uploaded: first previewed, then applied whole."""

from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.access import MONITOR
from msoc_review.accounts.models import Seller, User
from msoc_review.core.job_model import Job
from msoc_review.core.references import new_reference
from offers.models.auctions import Auction
from offers.models.cases import Case


class UploadKind(models.TextChoices):
    OFFERS = "offers"
    COSTS = "costs", "ACR cost lines"
    FIGURES = "figures", "The monitor's figures"
    RESOURCES = "resources"
    CERTIFICATIONS = "certifications", "MOPR certifications"
    FILED_OFFERS = "filed_offers", "Offers as filed with PJM"
    DECISIONS = "decisions", "PJM's decisions"
    SUPPLY = "supply", "Other supply"
    USERS = "users", "Sellers' users"


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: User) -> Self:
        """The uploader's alone, and only in the role and for the sellers that they had then."""
        own = self.filter(created_by=user, role=user.role)
        return own.exclude(sellers__in=Seller.objects.exclude(users=user))

    def readable_by(self, user: User) -> Self:
        """What staff have applied is part of the record, which all staff can read."""
        on_record = models.Q(role__in=MONITOR, applied_at__isnull=False) if user.is_monitor else models.Q()
        return self.filter(models.Q(pk__in=self.visible_to(user).values("pk")) | on_record)


class Upload(Job):
    SILENCE_ALLOWED = timedelta(minutes=3)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    kind = models.CharField(max_length=20, choices=UploadKind)
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="+")
    options = models.JSONField(default=dict)
    filename = models.CharField(max_length=255)
    stored_as = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)
    is_large = models.BooleanField()  # The worker's job, and not the page's.
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    role = models.CharField(max_length=16)
    sellers = models.ManyToManyField(Seller, related_name="+")
    cases = models.ManyToManyField(Case, related_name="uploads")  # Those that it changed.
    created_at = models.DateTimeField(default=timezone.now)

    progress = models.FloatField(default=0)
    is_confirmed = models.BooleanField(default=False)
    applied_at = models.DateTimeField(null=True)
    errors = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    preview = models.JSONField(default=list)
    fingerprint = models.CharField(max_length=64, blank=True)  # Of the preview and what it would replace.

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.reference])
