"""Changes to the shipped parameters.

Those in force are the shipped ones with each published version applied in turn.
"""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.references import new_reference


class ParameterVersion(models.Model):
    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    number = models.PositiveIntegerField(unique=True)
    # Each is {"before": figure or null, "after": figure or null}: see `offers.rules.records`.
    changes = models.JSONField(default=list)
    edit_version = models.PositiveIntegerField(default=0)
    started_at = models.DateTimeField(default=timezone.now)
    published_at = models.DateTimeField(null=True)  # Until then it is the one draft, and affects nothing.
    author = models.CharField(max_length=150, blank=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-number"]

    def __str__(self) -> str:
        return f"Version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("parameter_version", args=[self.number])
