"""Histories that simulations draw on, and the runs themselves."""

from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller, User
from msoc_review.core.job_model import Job, JobStatus
from msoc_review.core.references import new_reference


class HistoryKind(models.TextChoices):
    WEATHER = "weather"
    EMERGENCIES = "emergencies", "Emergency log"
    OUTAGES = "outages", "Outage record"
    OUTPUT = "output", "Hourly output"
    PROFILE = "profile", "Ready-made profile"


UNIT_KINDS = (HistoryKind.OUTAGES, HistoryKind.OUTPUT)


class HistoryQuerySet(models.QuerySet["History"]):
    def visible_to(self, user: User) -> Self:
        """Shared histories are everyone's.

        A seller's are its own and the reviewers', and not an administrator's.
        """
        if user.is_reviewer:
            return self.all()
        return self.filter(models.Q(seller=None, is_shared=True) | models.Q(seller__in=user.sellers.all()))

    def usable(self) -> Self:
        return self.filter(status=JobStatus.DONE, is_retired=False)


class History(Job):
    """Uploaded files, and what the worker read from them. Once read, it never changes."""

    SILENCE_ALLOWED = timedelta(minutes=5)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    kind = models.CharField(max_length=12, choices=HistoryKind)
    name = models.CharField(max_length=200)
    seller = models.ForeignKey(Seller, models.PROTECT, null=True, related_name="+")
    is_shared = models.BooleanField(default=False)
    unit = models.CharField(max_length=11, blank=True, db_index=True)  # The reference of a resource.
    zones = models.JSONField(
        default=list
    )  # Where a weather station is the monitor's choice; empty for anywhere.
    is_synthetic = models.BooleanField(default=False)
    is_retired = models.BooleanField(default=False)
    options = models.JSONField(default=dict)  # Clock, unit, period covered and capacity, as far as given.
    report = models.JSONField(default=dict)
    stored_as = models.CharField(max_length=32, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    objects = HistoryQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.name} (synthetic)" if self.is_synthetic else self.name

    def get_absolute_url(self) -> str:
        return reverse("history", args=[self.reference])

    @property
    def technologies(self) -> list[str]:
        """Of a class profile, which stands in for the record of any such unit that has none."""
        return list(self.options.get("technologies", []))

    @property
    def doubt(self) -> str:
        """Why it should be read again, if it should."""
        doubts = [self.report.get("outdated", "")]
        is_log = self.kind == HistoryKind.EMERGENCIES and self.status == JobStatus.DONE
        if is_log and not self.options.get("first_day"):
            doubts.append(
                "The log states no period, so runs take it to cover their whole weather history. "
                "If it covers less, they understate emergencies."
            )
        return " ".join(filter(None, doubts))


class HistoryFile(models.Model):
    history = models.ForeignKey(History, models.PROTECT, related_name="files")
    filename = models.CharField(max_length=255)
    stored_as = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.filename


class RunQuerySet(ScopedQuerySet["Run"]):
    seller_path = "seller"
    hidden_from_sellers = models.Q(seller_may_see=False)
    hidden_from_monitor = models.Q(monitor_may_see=False)

    def visible_to(self, user: User) -> Self:
        # A run shows its unit's outage rates, which are for the seller and the reviewers only.
        return self.none() if user.is_administrator else super().visible_to(user)


class Run(Job):
    """Each side's runs are its own until it relies on one: in a submitted request, or in a determination."""

    SILENCE_ALLOWED = timedelta(seconds=20)

    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    title = models.CharField(max_length=300)
    seller = models.ForeignKey(Seller, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=11, blank=True, db_index=True)  # The reference of a case.
    batch = models.CharField(max_length=30, blank=True, db_index=True)
    by_monitor = models.BooleanField()
    seller_may_see = models.BooleanField()
    monitor_may_see = models.BooleanField()

    # Everything that decides the answer: see `simulations.recipe`.
    recipe = models.JSONField()
    engine_version = models.CharField(max_length=60, blank=True)

    progress = models.FloatField(default=0)
    deliveries = models.PositiveSmallIntegerField(default=0)  # Messages sent again because one was lost.
    result = models.JSONField(null=True)
    mean = models.FloatField(null=True)
    extreme = models.FloatField(null=True)
    cpqr = models.DecimalField(max_digits=15, decimal_places=2, null=True)
    cpqr_error = models.FloatField(null=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["status", "batch", "id"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("portfolio_run" if self.is_portfolio else "run", args=[self.reference])

    def fail(self, error: str) -> None:
        self.mark(status=JobStatus.FAILED, error=error, finished_at=timezone.now())

    @property
    def is_portfolio(self) -> bool:
        return "members" in self.recipe

    @property
    def is_synthetic(self) -> bool:
        return any(source["is_synthetic"] for source in self.recipe.get("sources", {}).values())
