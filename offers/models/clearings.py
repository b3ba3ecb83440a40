"""Clearings, and what they rest on. They draw on every seller's offers, so no seller sees any of this."""

from datetime import timedelta
from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.job_model import Job, JobStatus
from msoc_review.core.references import new_reference
from offers.models.auctions import Auction
from offers.models.cases import Case
from offers.rules.clearing.bids import Inputs
from offers.rules.clearing.results import Outcome
from offers.rules.records import from_record


class OtherSupply(models.Model):
    """A block that takes part in the auction and is not filed here. Each upload replaces them all."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="other_supply")
    owner = models.CharField(max_length=200)
    lda = models.CharField(max_length=30)
    ucap_mw = models.DecimalField(max_digits=13, decimal_places=6)
    price = models.DecimalField(max_digits=9, decimal_places=2)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.owner}, {self.lda}"


class ClearingQuerySet(models.QuerySet["Clearing"]):
    def done(self) -> Self:
        return self.filter(status=JobStatus.DONE)

    def brief(self) -> Self:
        return self.defer("inputs", "result", "screenings")


class Clearing(Job):
    SILENCE_ALLOWED = timedelta(minutes=3)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="clearings")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    inputs = models.JSONField(null=True)  # Read it as `given`.
    result = models.JSONField(null=True)  # Read it as `found`.
    is_far_short = models.BooleanField(default=False)  # Of supply, so that its prices mean nothing.
    # To tell what has changed since: each offer's screening, by case, and a hash of all else.
    screenings = models.JSONField(default=dict)
    setting = models.CharField(max_length=64, blank=True)

    objects = ClearingQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Clearing {self.reference}"

    def get_absolute_url(self) -> str:
        return reverse("clearing", args=[self.reference])

    @cached_property
    def given(self) -> Inputs:
        return from_record(Inputs, self.inputs)

    @cached_property
    def found(self) -> Outcome:
        return from_record(Outcome, self.result)


class PriceImpact(models.Model):
    """A case's part in its auction's latest clearing, for the queue and the case's page."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="price_impact")
    clearing = models.ForeignKey(Clearing, models.PROTECT, related_name="+")
    screening_id = models.PositiveBigIntegerField()
    amount = models.DecimalField(max_digits=20, decimal_places=2)  # Of its prices and its withholding.
    size = models.DecimalField(max_digits=20, decimal_places=2)  # The same without signs, for ranking.
    sentence = models.TextField()

    def __str__(self) -> str:
        return self.sentence
