"""Celery tasks.

Runs and histories have a queue and workers of their own, so that no batch delays a letter.
"""

import time

from celery import shared_task

from simulations.services import dispatch, execution, histories, rechecks

_TURN_SECONDS = 2  # Then a history that waits to be read gets its turn.


@shared_task(time_limit=600)
def work() -> None:
    """No run starts after the turn, so the limit is in effect one run's, however large the fleet."""
    if execution.work(_TURN_SECONDS):
        dispatch.wake(1)


@shared_task
def read_history(pk: int) -> None:
    histories.read(pk)


@shared_task
def sweep() -> None:
    dispatch.recover()
    histories.recover()
    until = time.monotonic() + _TURN_SECONDS
    while rechecks.check_next() and time.monotonic() < until:
        pass
