"""A balancing ratio worked out from uploaded load and assessment intervals. The monitor's own."""

from datetime import timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.job_model import Job
from msoc_review.core.references import new_reference


class StudyFile(models.Model):
    filename = models.CharField(max_length=255)
    stored_as = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.filename


class BalancingStudy(Job):
    SILENCE_ALLOWED = timedelta(minutes=5)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    name = models.CharField(max_length=200)
    load = models.ForeignKey(StudyFile, models.PROTECT, related_name="+")
    intervals = models.ForeignKey(StudyFile, models.PROTECT, null=True, related_name="+")
    options = models.JSONField()
    is_synthetic = models.BooleanField(default=False)
    result = models.JSONField(null=True)  # See `offers.rules.analyses.balancing`.
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.reference])
