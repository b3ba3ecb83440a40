"""Whether the database, the broker and a worker all answer."""

from contextlib import suppress

from django import db
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.pidbox import Mailbox

from msoc_review.celery import BROKER_ERRORS, app, impatient_connection

WORKER_TIMEOUT_SECONDS = 2


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    answers = probe()
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


def probe() -> dict[str, bool]:
    broker = broker_answers()
    return {"database": _database_answers(), "broker": broker, "worker": broker and _worker_answers()}


def broker_answers() -> bool:
    with suppress(*BROKER_ERRORS), impatient_connection() as connection:
        return bool(connection.default_channel.client.ping())
    return False


def _database_answers() -> bool:
    try:
        with db.connection.cursor() as cursor:
            # A real table: SQLite answers `SELECT 1` from a new, empty file too.
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except db.Error:
        return False
    return True


def _worker_answers() -> bool:
    with suppress(*BROKER_ERRORS), impatient_connection() as connection:
        # `app.control.ping` would publish through Celery's shared pool, which has no timeouts.
        mailbox = Mailbox(app.conf.control_exchange, type="fanout", connection=connection)
        return bool(mailbox.multi_call("ping", timeout=WORKER_TIMEOUT_SECONDS, limit=1))
    return False
