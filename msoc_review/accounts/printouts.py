"""PDFs that take seconds to make, and so are left to the worker."""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from django.db import connection
from django.utils import timezone
from django.utils.module_loading import import_string

from msoc_review.accounts.models import Printout, User
from msoc_review.core import files
from msoc_review.core.job_model import PENDING, JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import left_to_the_sweep
from msoc_review.core.pdf import failing_pdf

KEPT_FOR = timedelta(hours=1)
_MAKE = "msoc_review.accounts.tasks.make_printout"
_SECONDS_TO_START = 2
_SECONDS_BETWEEN_LOOKS = 0.1


class Order(NamedTuple):
    maker: Callable[..., bytes]  # A module's own function, which the worker finds by its name.
    arguments: list[int | None]
    title: str


def place(order: Order, user: User, path: str) -> Printout:
    """Asking again while it is being made adds no work. The caller has checked the user's access."""
    asked = {"user": user, "path": path, "maker": f"{order.maker.__module__}.{order.maker.__name__}"}
    if pending := Printout.objects.filter(**asked, status__in=PENDING).first():
        return pending
    printout = Printout.objects.create(**asked, arguments=order.arguments)
    enqueue(_MAKE, printout.pk)
    return printout


def make(pk: int) -> None:
    printout = Printout.claim(pk)
    if printout is None:
        return
    with (
        left_to_the_sweep(),
        failing_pdf(printout, printout.path),
        files.storing([import_string(printout.maker)(*printout.arguments)]) as stored,
    ):
        printout.mark(status=JobStatus.DONE, stored_as=stored.name, sha256=stored.sha256)


def wait_for(printout: Printout) -> None:
    """If no worker is free, this process makes it. No worker can see a row that is not yet committed."""
    began, patience = time.monotonic(), 0 if connection.in_atomic_block else _SECONDS_TO_START
    while printout.is_pending and (waited := time.monotonic() - began) < Printout.SILENCE_ALLOWED.seconds:
        if printout.status == JobStatus.QUEUED and waited >= patience:
            make(printout.pk)
        else:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        printout.refresh_from_db()


def sweep() -> None:
    for pk in Printout.release_abandoned() + Printout.overdue():
        enqueue(_MAKE, pk)
    for printout in Printout.objects.filter(heard_at__lt=timezone.now() - KEPT_FOR):
        printout.delete()
        if printout.stored_as:
            files.path_of(printout.stored_as).unlink(missing_ok=True)
