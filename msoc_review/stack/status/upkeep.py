"""Free disk, and the last backup and `verify`."""

import shutil
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from msoc_review.stack.models import LastRun

LOW_DISK_BYTES = 1024**3


class Disk(NamedTuple):
    label: str
    free: int | None  # None when the folder cannot be reached, as with a lost mount.
    total: int | None

    @property
    def is_low(self) -> bool:
        return self.free is None or self.free < LOW_DISK_BYTES


def disks() -> list[Disk]:
    folders = {"Data folder": settings.DATA_DIR}
    if not settings.FILES_DIR.is_relative_to(settings.DATA_DIR):
        folders["Files folder"] = settings.FILES_DIR
    return [_disk(label, folder) for label, folder in folders.items()]


def _disk(label: str, folder: Path) -> Disk:
    try:
        usage = shutil.disk_usage(folder)
    except OSError:
        return Disk(label, None, None)
    return Disk(label, usage.free, usage.total)


class Chore(NamedTuple):
    command: str
    passed: LastRun | None
    failed: LastRun | None  # Only if none has passed since.
    due_after: timedelta

    @property
    def problem(self) -> str:
        if self.failed:
            return f"The last {self.command} failed."
        if not self.passed:
            return f"No {self.command} is on record."
        if (age := timezone.now() - self.passed.at) > self.due_after:
            return f"The last {self.command} was {age.days} days ago."
        return ""


def chores() -> list[Chore]:
    noted = LastRun.objects.in_bulk()

    def chore(command: str, good: str, bad: str, days: int) -> Chore:
        passed, failed = noted.get(good), noted.get(bad)
        is_mended = passed and failed and passed.at > failed.at
        return Chore(command, passed, None if is_mended else failed, timedelta(days=days))

    return [
        chore("backup", LastRun.Of.BACKUP, LastRun.Of.FAILED_BACKUP, days=2),
        chore("verify", LastRun.Of.VERIFY, LastRun.Of.FAILED_VERIFY, days=8),
    ]
