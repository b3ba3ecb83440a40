"""A resource's line in a notice of caps and floors, frozen when the notice is issued."""

from functools import cached_property

from django.db import models

from msoc_review.core.append_only import AppendOnly
from offers.models.cases import Case
from offers.models.documents import Letter
from offers.models.fields import BulkJSONField
from offers.rules.notified import Notified
from offers.rules.records import from_record
from offers.rules.results import StoredLimits


class NoticeLine(AppendOnly):
    letter = models.ForeignKey(Letter, models.PROTECT, related_name="lines")
    case = models.ForeignKey(Case, models.PROTECT, related_name="notice_lines")
    stated = models.JSONField()  # Read it as `notified`.
    derivations = BulkJSONField()  # Read it as `derived`.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.notified)

    @cached_property
    def notified(self) -> Notified:
        return from_record(Notified, self.stated)

    @cached_property
    def derived(self) -> StoredLimits:
        return from_record(StoredLimits, self.derivations)
