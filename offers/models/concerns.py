"""What a reviewer should look at, though nothing waits for a decision. No seller sees these."""

from typing import Self

from django.db import models
from django.utils import timezone

from msoc_review.accounts.models import User
from offers.models.cases import Case
from offers.models.requests import Request


class ConcernKind(models.TextChoices):
    FIGURES_MOVED = "figures_moved", "A figure behind a decided value has moved"
    CERTIFICATION = "certification", "A certification has changed"
    BUYER_SIDE = "buyer_side", "A buyer-side review has an answer"
    SALE = "sale", "A sale left something open"
    ADOPTION = "adoption", "An adopted filing no longer stands"
    OVERLAP = "overlap", "Two requests rest on a sale outside PJM"
    AFTER_CLOSE = "after_close", "The record changed after the close"
    NOTICE = "notice", "A notified value has moved"
    EXTENSION = "extension", "A seller asks for more time"
    UPGRADE = "upgrade", "A stored decision would now differ"


class ConcernQuerySet(models.QuerySet["Concern"]):
    def open(self) -> Self:
        return self.filter(closed_at=None)


class Concern(models.Model):
    case = models.ForeignKey(Case, models.PROTECT, related_name="concerns")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="concerns")
    kind = models.CharField(max_length=20, choices=ConcernKind)
    message = models.TextField()
    raised_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True, db_index=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None if it went away.

    objects = ConcernQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.message
