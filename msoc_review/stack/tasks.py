"""What every worker does about jobs that hang: it fails them, and tells the health check.

Celery kills a process whose task passes its limit. There is no soft limit: C code would not hear it, and
any `except Exception` would swallow it. The database rolls back what the killed process had begun.
"""

import json
import mmap
import time
from typing import Any

from celery import Task, current_task, shared_task
from celery.exceptions import TimeLimitExceeded
from celery.signals import task_failure, task_received
from celery.utils.log import current_process_index
from celery.worker.control import inspect_command
from django.apps import apps
from django.dispatch import receiver

from msoc_review.core import jobs
from msoc_review.core.job_model import Job, job_taken
from msoc_review.stack.layout import MAX_COUNT

_SLOT_BYTES = 256
# The job that each of the worker's processes last took. They share this memory, so it outlives a kill.
_taken = mmap.mmap(-1, MAX_COUNT * _SLOT_BYTES)
_last_task_at = time.monotonic()


@receiver(job_taken)
def _note_job(job: Job, **details: object) -> None:
    if current_task and (index := current_process_index(base=0)) is not None:
        record = json.dumps([current_task.request.id, job._meta.label, job.pk])
        start = index % MAX_COUNT * _SLOT_BYTES
        _taken[start : start + _SLOT_BYTES] = record.encode().ljust(_SLOT_BYTES, b"\0")


@task_failure.connect
def _after_failure(sender: Task, task_id: str, exception: BaseException, **details: Any) -> None:
    """The hung process is not yet dead and may hold the row's lock, so a task does the writing."""
    if isinstance(exception, TimeLimitExceeded):
        for record in _taken[:].split(b"\0"):
            if task_id.encode() in record:
                _, label, pk = json.loads(record)
                jobs.publish(fail_overrun.name, (label, pk, *exception.args))


@shared_task
def fail_overrun(label: str, pk: int, seconds: int) -> None:
    apps.get_model(label).fail_overrun(pk, seconds)


@task_received.connect
def _note_task(**details: object) -> None:
    """A worker takes a message only when one of its processes is free."""
    global _last_task_at
    _last_task_at = time.monotonic()


@inspect_command()
def since_last_task(state: object) -> dict[str, float]:
    return {"seconds": time.monotonic() - _last_task_at}
