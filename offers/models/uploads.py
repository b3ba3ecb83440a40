"""A sheet that was uploaded: first previewed, then applied whole."""

from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import Seller, User
from msoc_review.core.job_model import Job
from msoc_review.core.references import new_reference
from offers.models.auctions import Auction


class UploadKind(models.TextChoices):
    OFFERS = "offers"
    COSTS = "costs", "ACR cost lines"
    FIGURES = "figures", "The monitor's figures"
    RESOURCES = "resources"


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: User) -> Self:
        """The uploader's alone, and only in the role and for the sellers that they had then."""
        own = self.filter(created_by=user, role=user.role)
        return own.exclude(sellers__in=Seller.objects.exclude(users=user))


class Upload(Job):
    SILENCE_ALLOWED = timedelta(minutes=3)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    kind = models.CharField(max_length=10, choices=UploadKind)
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="+")
    options = models.JSONField(default=dict)
    filename = models.CharField(max_length=255)
    stored_as = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)
    is_large = models.BooleanField()  # The worker's job, and not the page's.
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    role = models.CharField(max_length=16)
    sellers = models.ManyToManyField(Seller, related_name="+")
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
