"""Getting workers to the runs.

The table is the queue. A message only wakes a worker, which takes whichever run is first in line. So a
repeated message does no harm, and a run that someone is watching goes ahead of a fleet's.
"""

from contextlib import suppress
from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from msoc_review.celery import BROKER_ERRORS, SIMULATIONS_QUEUE, impatient_connection
from msoc_review.core.job_model import JobStatus
from msoc_review.core.jobs import enqueue
from simulations.models import Run

WORK_TASK = "simulations.tasks.work"
MAX_DELIVERIES = 5
_MOST_WORKERS = 8
_PATIENCE = timedelta(seconds=10)


def wake(runs: int) -> None:
    for _ in range(min(runs, _MOST_WORKERS)):
        enqueue(WORK_TASK)


def messages_waiting() -> int | None:
    """None when the broker does not answer."""
    with suppress(*BROKER_ERRORS), impatient_connection() as connection:
        return int(connection.default_channel.client.llen(SIMULATIONS_QUEUE))
    return None


def recover() -> None:
    """Find runs whose worker died, or whose message was lost."""
    released = Run.release_abandoned()
    wake(len(released))
    stale = timezone.now() - _PATIENCE
    waiting = Run.objects.filter(status=JobStatus.QUEUED, heard_at__lt=stale)
    # With the broker down, or messages still to be taken, nothing is lost: the runs wait at no cost to them.
    if not waiting.exists() or messages_waiting() != 0:
        return
    is_busy = (
        Run.objects.filter(status=JobStatus.RUNNING).exists()
        or Run.objects.filter(finished_at__gte=stale).exists()
    )
    if not is_busy:
        waiting.filter(deliveries__gte=MAX_DELIVERIES).update(
            status=JobStatus.FAILED,
            error=f"It was sent to the workers {MAX_DELIVERIES + 1} times, and none took it up.",
        )
        waiting.update(deliveries=F("deliveries") + 1)
    wake(waiting.count())
