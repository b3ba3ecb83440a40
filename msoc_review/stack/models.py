from contextlib import suppress

from django.db import Error, models, transaction
from django.utils import timezone


class Installation(models.Model):
    """One row, which ties the database to its files folder and secret key.

    It is read before migrations run, so its columns must never change.
    """

    mark = models.CharField(max_length=32)  # The files folder holds the same.
    key_check = models.CharField(max_length=64)  # A hash, from which the key cannot be had.

    def __str__(self) -> str:
        return self.mark


class LastRun(models.Model):
    """When something that should happen regularly last did, for the status page and the health check."""

    class Of(models.TextChoices):
        BEAT = "beat"
        BACKUP = "backup"
        FAILED_BACKUP = "failed_backup"
        VERIFY = "verify"
        FAILED_VERIFY = "failed_verify"

    of = models.CharField(max_length=20, choices=Of, primary_key=True)
    at = models.DateTimeField()
    detail = models.TextField(blank=True)  # One sentence for an administrator, with no seller's data.

    def __str__(self) -> str:
        return f"{self.of} at {self.at}"

    @classmethod
    def note(cls, of: Of, detail: str = "") -> None:
        """Never fails: a backup must succeed beside a full disk, or before this table's migration."""
        with suppress(Error), transaction.atomic():
            cls(of=of, at=timezone.now(), detail=detail).save()
