"""The Celery application. Tasks are `@shared_task` functions in `<app>/tasks.py`."""

import os

from celery import Celery
from kombu.connection import Connection
from kombu.exceptions import OperationalError
from redis import RedisError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "msoc_review.settings")
# Celery prefers these to its settings, so another project's values would redirect our jobs.
for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
    os.environ.pop(f"CELERY_{name}", None)

app = Celery("msoc_review")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()

SIMULATIONS_QUEUE = "simulations"
# They have workers of their own, so that no batch holds up a letter.
app.conf.task_routes = {
    f"simulations.tasks.{name}": {"queue": SIMULATIONS_QUEUE} for name in ("work", "read_history")
}

BROKER_ERRORS = (OperationalError, RedisError, OSError)
BROKER_TIMEOUT_SECONDS = 1


def impatient_connection() -> Connection:
    """A broker connection for web requests: one try, where a worker would retry for ever."""
    connection: Connection = app.connection_for_write(
        connect_timeout=BROKER_TIMEOUT_SECONDS,
        transport_options={
            "max_retries": 0,
            "socket_connect_timeout": BROKER_TIMEOUT_SECONDS,
            "socket_timeout": BROKER_TIMEOUT_SECONDS,
        },
    )
    return connection
