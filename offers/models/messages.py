"""The conversation on a case."""

from django.db import models
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import User
from msoc_review.core.append_only import AppendOnly
from offers.models.cases import Case


class MessageQuerySet(ScopedQuerySet["Message"]):
    seller_path = "case__seller"
    hidden_from_sellers = models.Q(is_internal=True)


class Message(AppendOnly):
    case = models.ForeignKey(Case, models.PROTECT, related_name="messages")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    heading = models.CharField(max_length=100, blank=True)  # For a message that came with a move.
    body = models.TextField()
    is_internal = models.BooleanField()
    sent_at = models.DateTimeField(default=timezone.now)

    objects = MessageQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.heading or "Message"
