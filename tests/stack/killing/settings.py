"""The product's settings, with a gate. Unless MSOC_TEST_PATIENT is set, beat also sweeps more often."""

import os

from celery import signals
from celery.schedules import schedule
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from msoc_review.settings import *  # noqa: F403
from msoc_review.settings import DATA_DIR
from tests.stack.killing.gate import Gate

_gate = Gate(DATA_DIR)


def _gated(execute, sql, parameters, many, context):
    result = execute(sql, parameters, many, context)
    if not sql.startswith("SELECT"):
        _gate.arrive(sql, parameters)
    return result


@receiver(connection_created)
def _watch_statements(connection, **details):
    if _gated not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _gated)


@signals.before_task_publish.connect
def _watch_messages(sender, **details):
    _gate.arrive("publish", sender)


@signals.beat_init.connect
def _hurry(sender, **details):
    if not os.environ.get("MSOC_TEST_PATIENT"):
        for entry in sender.scheduler.schedule.values():
            if entry.schedule.seconds <= 60:
                entry.schedule = schedule(2, app=sender.app)
