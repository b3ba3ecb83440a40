"""Whether the database, the broker and a worker all answer."""

from contextlib import suppress

from django import db
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu import Connection
from kombu.exceptions import OperationalError
from kombu.pidbox import Mailbox
from redis import RedisError

from msoc_review.celery import app, impatient_connection

WORKER_TIMEOUT_SECONDS = 2


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    answers = probe()
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


def probe() -> dict[str, bool]:
    answers = {"database": _database_answers(), "broker": False, "worker": False}
    with suppress(OperationalError, RedisError, OSError), impatient_connection() as connection:
        answers["broker"] = bool(connection.default_channel.client.ping())
        answers["worker"] = _worker_answers(connection)
    return answers


def _database_answers() -> bool:
    try:
        with db.connection.cursor() as cursor:
            # A real table: SQLite answers `SELECT 1` even when its file is gone.
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except db.Error:
        return False
    return True


def _worker_answers(connection: Connection) -> bool:
    # `app.control.ping` publishes through Celery's shared pool, which retries a dead broker for ever.
    mailbox = Mailbox(app.conf.control_exchange, type="fanout", connection=connection, accept=["json"])
    return bool(mailbox.multi_call("ping", timeout=WORKER_TIMEOUT_SECONDS, limit=1))
