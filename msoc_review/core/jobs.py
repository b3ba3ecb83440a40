"""Queues background jobs. The database says what is owed; a message only makes it happen sooner."""

import logging
import time
from functools import partial

from django.db import transaction

from msoc_review.celery import BROKER_ERRORS, app, impatient_connection

logger = logging.getLogger(__name__)

# After a failure the broker is left alone this long, so a batch waits for one timeout, not hundreds.
PAUSE_SECONDS = 5
_paused_until = 0.0


def enqueue(task: str, *args: object) -> None:
    """Queue the named task when the transaction commits. If the broker is down, a sweep does it later."""
    transaction.on_commit(partial(publish, task, args))


def publish(task: str, args: tuple[object, ...], **options: object) -> None:
    """One try, now, on a connection of its own."""
    global _paused_until
    if time.monotonic() < _paused_until:
        return
    try:
        with impatient_connection() as connection:
            app.send_task(task, args, connection=connection, retry=False, **options)
    except Exception as error:  # The change is stored by now, so its page must not fail.
        _paused_until = time.monotonic() + PAUSE_SECONDS
        # `serve` reports a broker's trouble once, and a command needs no broker.
        level = logging.INFO if isinstance(error, BROKER_ERRORS) else logging.WARNING
        logger.log(level, "The broker did not take %s, so a sweep will queue it later: %s", task, error)
