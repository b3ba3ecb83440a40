"""Whether the database, the broker, the workers and beat are all at work."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django import db
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.pidbox import Mailbox

from msoc_review.celery import BROKER_ERRORS, QUEUES, app, impatient_connection
from msoc_review.logs import without_secrets
from msoc_review.stack.models import LastRun

WORKER_TIMEOUT_SECONDS = 2
STARVED_AFTER_SECONDS = 180
BEAT_SILENCE_ALLOWED = timedelta(minutes=2)

Replies = dict[str, float]  # By a worker's name, the seconds since it last took a task.


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    # For a load balancer: pages work without the broker, so its loss must not take the web hosts away.
    answers = {"database": _database_answers()} if request.GET.get("only") == "database" else probe()
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


def probe() -> dict[str, bool]:
    database, broker = _database_answers(), broker_answers()
    return {
        "database": database,
        "broker": broker,
        "worker": broker and _every_queue_is_served(),
        "beat": database and beat_is_alive(),
    }


def broker_answers() -> bool:
    return not broker_trouble()


def broker_trouble() -> str:
    """Why the broker can take no job, or nothing if it can."""
    try:
        with impatient_connection() as connection:
            # A write, since a read-only or full server still answers PING.
            connection.default_channel.client.set("msoc-review-health", "", ex=60)
    except Exception as error:  # Something that is not Redis can make its client raise anything.
        return without_secrets(str(error)) or type(error).__name__
    return ""


def beat_is_alive() -> bool:
    with suppress(db.Error):
        since = timezone.now() - BEAT_SILENCE_ALLOWED
        return LastRun.objects.filter(of=LastRun.Of.BEAT, at__gte=since).exists()
    return False


def workers() -> dict[str, list[str]]:
    """For each role, the workers that answer. It takes the whole timeout, as nobody knows their number."""
    replies = _ask_workers(until=lambda replies: False)
    return {role: sorted(_of_role(role, replies)) for role in QUEUES}


def worker_answers(name: str) -> bool:
    return name in _ask_workers(until=lambda replies: name in replies)


def _database_answers() -> bool:
    try:
        with db.connection.cursor() as cursor:
            # A real table: SQLite answers `SELECT 1` from a new, empty file too.
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except db.Error:
        return False
    return True


def _every_queue_is_served() -> bool:
    """A worker answers even when all its processes hang. So if tasks wait, it must have taken one lately."""
    try:
        with impatient_connection() as connection:
            waiting = {role: connection.default_channel.client.llen(queue) for role, queue in QUEUES.items()}
    except BROKER_ERRORS:
        return False

    def all_served(replies: Replies) -> bool:
        return all(
            any(not count or seconds < STARVED_AFTER_SECONDS for seconds in _of_role(role, replies).values())
            for role, count in waiting.items()
        )

    return all_served(_ask_workers(until=all_served))


def _of_role(role: str, replies: Replies) -> Replies:
    return {name: seconds for name, seconds in replies.items() if name.startswith(f"{role}-")}


class _HeardEnough(Exception):
    """Ends the wait for replies."""


def _ask_workers(*, until: Callable[[Replies], bool]) -> Replies:
    replies: Replies = {}

    def hear(reply: dict[str, dict[str, float]]) -> None:
        # A worker of an earlier release answers that it does not know the question.
        replies.update({name: answer.get("seconds", 0) for name, answer in reply.items()})
        if until(replies):
            raise _HeardEnough

    with suppress(_HeardEnough, *BROKER_ERRORS), impatient_connection() as connection:
        # `app.control` would publish through Celery's shared pool, which waits and retries.
        mailbox = Mailbox(app.conf.control_exchange, type="fanout", connection=connection)
        mailbox.multi_call("since_last_task", timeout=WORKER_TIMEOUT_SECONDS, callback=hear)
    return replies
