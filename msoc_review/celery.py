"""The Celery application. Tasks are `@shared_task` functions in `<app>/tasks.py`."""

import os
import socket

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

TIME_LIMIT_SECONDS = 240  # Unless a task sets its own. `stack.tasks` says what happens then.
SILENCE_SECONDS = 10
_KEEPALIVE = {"TCP_KEEPIDLE": SILENCE_SECONDS, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}

app.conf.broker_transport_options = {
    # Without these, a call on a connection that has gone silent never returns.
    "socket_timeout": SILENCE_SECONDS,
    "socket_connect_timeout": SILENCE_SECONDS,
    # No timeout covers BRPOP or the control messages' subscription, which are polled. This does.
    "health_check_interval": SILENCE_SECONDS // 2,
    "socket_keepalive": True,
    "socket_keepalive_options": {
        getattr(socket, name): value for name, value in _KEEPALIVE.items() if hasattr(socket, name)
    },
}
app.conf.broker_connection_max_retries = None  # A worker waits for the broker however long it takes.
app.conf.broker_connection_retry_on_startup = True
app.conf.task_acks_late = True
app.conf.task_ignore_result = True  # A job's status lives in our own tables.
app.conf.task_time_limit = TIME_LIMIT_SECONDS
app.conf.worker_cancel_long_running_tasks_on_connection_loss = False
app.conf.worker_hijack_root_logger = False
app.conf.worker_prefetch_multiplier = 1
app.conf.beat_schedule = {
    # Each sweep expires when the next is due, so they do not pile up behind a busy worker.
    "offers-sweep": {"task": "offers.tasks.sweep", "schedule": 20, "options": {"expires": 20}},
    "simulations-sweep": {"task": "simulations.tasks.sweep", "schedule": 10, "options": {"expires": 10}},
    "email": {"task": "msoc_review.accounts.tasks.send_email", "schedule": 15, "options": {"expires": 15}},
    "accounts-sweep": {
        "task": "msoc_review.accounts.tasks.sweep",
        "schedule": 60,
        "options": {"expires": 60},
    },
    "reminders": {"task": "offers.tasks.send_reminders", "schedule": 300, "options": {"expires": 300}},
}

SIMULATIONS_QUEUE = "simulations"
QUEUES = {"worker": "celery", "simulations": SIMULATIONS_QUEUE}  # By the role that works on each.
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
