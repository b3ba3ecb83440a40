"""The monitor's inquiry into buyer-side market power."""

from django.db import models
from django.utils import timezone

from msoc_review.accounts.models import User
from offers.models.cases import Case


class BuyerSideReview(models.Model):
    case = models.OneToOneField(Case, models.PROTECT, related_name="buyer_side_review")
    basis = models.TextField()
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    opened_at = models.DateTimeField(default=timezone.now)
    answer_by = models.DateField()
    answered_at = models.DateTimeField(null=True)  # The answer itself is in the case's conversation.
    closed_at = models.DateTimeField(null=True)  # By PJM's finding, or a FERC order.

    def __str__(self) -> str:
        return f"Buyer-side review of {self.case}"
