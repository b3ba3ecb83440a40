"""Background work whose status lives in our own table, so that the broker may lose or repeat messages."""

from datetime import timedelta
from typing import Any, ClassVar, Self

from django.db import models
from django.db.models import F
from django.dispatch import Signal
from django.utils import timezone


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


PENDING = (JobStatus.QUEUED, JobStatus.RUNNING)
job_taken = Signal()


class JobLost(Exception):
    """The job was cancelled, or given to another worker, while this one held it."""


class Job(models.Model):
    MAX_ATTEMPTS: ClassVar[int] = 3
    SILENCE_ALLOWED: ClassVar[timedelta] = timedelta(seconds=90)

    status = models.CharField(max_length=12, choices=JobStatus, default=JobStatus.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    heard_at = models.DateTimeField(default=timezone.now)  # When it was last queued, or last reported.
    error = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @classmethod
    def claim(cls, pk: int) -> Self | None:
        job = cls._default_manager.filter(pk=pk, status=JobStatus.QUEUED).first()
        return job if job and job.take() else None

    def take(self) -> bool:
        """Of several workers that try for the same job, one gets it."""
        waiting = type(self)._default_manager.filter(
            pk=self.pk, status=JobStatus.QUEUED, attempts=self.attempts
        )
        if not waiting.update(status=JobStatus.RUNNING, attempts=F("attempts") + 1, heard_at=timezone.now()):
            return False
        self.status, self.attempts = JobStatus.RUNNING, self.attempts + 1
        job_taken.send(type(self), job=self)
        return True

    def mark(self, **fields: Any) -> None:
        """Store progress or an outcome, provided that this attempt still holds the job."""
        held = type(self)._default_manager.filter(
            pk=self.pk, status=JobStatus.RUNNING, attempts=self.attempts
        )
        if not held.update(heard_at=timezone.now(), **fields):
            raise JobLost
        for name, value in fields.items():
            setattr(self, name, value)

    def fail(self, error: str) -> None:
        self.mark(status=JobStatus.FAILED, error=error)

    def hand_back(self) -> None:
        """Put a job that can resume back in line, at no cost to its attempts."""
        self.mark(status=JobStatus.QUEUED, attempts=self.attempts - 1)

    @classmethod
    def fail_overrun(cls, pk: int, seconds: int) -> None:
        """Whichever attempt holds it by now: what hung once would hold up another process as long."""
        limit = f"{seconds // 60} minutes" if seconds >= 120 else f"{seconds} seconds"
        cls._default_manager.filter(pk=pk, status__in=PENDING).update(
            status=JobStatus.FAILED,
            error=f"It was stopped, because it ran longer than its limit of {limit}.",
            heard_at=timezone.now(),
        )

    @classmethod
    def release_abandoned(cls) -> list[int]:
        """Put jobs whose worker went silent back in line, or fail them. Returns those to send again."""
        silent = cls._default_manager.filter(
            status=JobStatus.RUNNING, heard_at__lt=timezone.now() - cls.SILENCE_ALLOWED
        )
        silent.filter(attempts__gte=cls.MAX_ATTEMPTS).update(
            status=JobStatus.FAILED, error=f"The worker stopped before finishing, {cls.MAX_ATTEMPTS} times."
        )
        pks = list(silent.values_list("pk", flat=True))
        silent.filter(pk__in=pks).update(status=JobStatus.QUEUED, heard_at=timezone.now())
        return pks

    @classmethod
    def overdue(cls) -> list[int]:
        """Jobs that have waited so long that their message may be lost. Sending one twice does no harm."""
        waiting = cls._default_manager.filter(
            status=JobStatus.QUEUED, heard_at__lt=timezone.now() - timedelta(seconds=30)
        )
        pks = list(waiting.order_by("pk").values_list("pk", flat=True)[:200])
        waiting.filter(pk__in=pks).update(heard_at=timezone.now())
        return pks
