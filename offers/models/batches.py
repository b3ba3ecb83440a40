"""One decision on many offers, which the worker records offer by offer."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.job_model import Job
from msoc_review.core.references import new_reference


class BatchKind(models.TextChoices):
    PASSING = "approve", "Approve passing offers"
    AT_ZERO = "zero", "Approve $0 offers"
    FAILING = "dispute", "Dispute offers"


class DecisionBatch(Job):
    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    kind = models.CharField(max_length=10, choices=BatchKind)
    reasons = models.TextField(blank=True)
    offers = models.JSONField()  # Each case's reference, with the `review_version` that the reviewer saw.
    done = models.PositiveIntegerField(default=0)
    skipped = models.JSONField(default=dict)  # Why, by case reference.
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_kind_display()

    def get_absolute_url(self) -> str:
        return reverse("decision_batch", args=[self.reference])

    @property
    def decided(self) -> int:
        return self.done - len(self.skipped)
