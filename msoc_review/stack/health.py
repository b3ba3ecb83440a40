"""Whether the database, the broker and the workers all answer."""

from collections.abc import Iterable
from contextlib import suppress

from django import db
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.pidbox import Mailbox

from msoc_review.celery import BROKER_ERRORS, app, impatient_connection
from msoc_review.stack.processes import QUEUES

WORKER_TIMEOUT_SECONDS = 2


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    # For a load balancer: pages work without the broker, so its loss must not take the web hosts away.
    answers = {"database": _database_answers()} if request.GET.get("only") == "database" else probe()
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


def probe() -> dict[str, bool]:
    broker = broker_answers()
    worker = broker and workers_answer(f"{role}-" for role in QUEUES)
    return {"database": _database_answers(), "broker": broker, "worker": worker}


def broker_answers() -> bool:
    return broker_error() is None


def broker_error() -> Exception | None:
    try:
        with impatient_connection() as connection:
            connection.default_channel.client.ping()
    except BROKER_ERRORS as error:
        return error
    return None


def _database_answers() -> bool:
    try:
        with db.connection.cursor() as cursor:
            # A real table: SQLite answers `SELECT 1` from a new, empty file too.
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except db.Error:
        return False
    return True


class _AllHeard(Exception):
    """Ends the wait for replies, whose number nobody knows."""


def workers_answer(prefixes: Iterable[str]) -> bool:
    """Whether, for each prefix, some worker whose name starts with it answers."""
    silent = set(prefixes)

    def hear(reply: dict[str, object]) -> None:
        silent.difference_update([prefix for prefix in silent for name in reply if name.startswith(prefix)])
        if not silent:
            raise _AllHeard

    with suppress(_AllHeard, *BROKER_ERRORS), impatient_connection() as connection:
        # `app.control.ping` would publish through Celery's shared pool, which has no timeouts.
        mailbox = Mailbox(app.conf.control_exchange, type="fanout", connection=connection)
        mailbox.multi_call("ping", timeout=WORKER_TIMEOUT_SECONDS, callback=hear)
    return not silent
