"""What every worker does besides the product's jobs."""

import time

from celery.signals import task_received
from celery.worker.control import inspect_command

_last_task_at = time.monotonic()


@task_received.connect
def _note_task(**details: object) -> None:
    """A worker takes a message only when one of its processes is free."""
    global _last_task_at
    _last_task_at = time.monotonic()


@inspect_command()
def since_last_task(state: object) -> dict[str, float]:
    return {"seconds": time.monotonic() - _last_task_at}
