"""What a reviewer has typed on a request's page, and not yet saved."""

from django.db import models

from msoc_review.accounts.models import User
from offers.models.requests import Request


class ReviewDraft(models.Model):
    """Only its author reads it. It may hold half a figure, or a change that has no reason yet."""

    request = models.ForeignKey(Request, models.CASCADE, related_name="review_drafts")
    author = models.ForeignKey(User, models.CASCADE, related_name="+")
    typed = models.JSONField()  # By field, and only where it differs from what is saved.

    class Meta:
        constraints = [models.UniqueConstraint(fields=["request", "author"], name="one_review_draft")]

    def __str__(self) -> str:
        return f"Unsaved review of {self.request}"
