"""Functions that run inside the hurried stack."""

import ctypes
import signal

from django.db import connection, transaction

from msoc_review.accounts import printouts
from msoc_review.accounts.models import User
from simulations.models import Run
from simulations.services import dispatch
from tests.stack.harness import wait_until


def hang(*arguments):
    """In C, with the interpreter's lock held and every signal blocked."""
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    ctypes.PyDLL(None).pause()


@transaction.atomic
def write_and_hang():
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO django_session VALUES ('half', '', '2999-01-01')")
    hang()


def start_jobs_that_hang():
    user = User.objects.create(email="reviewer@test.example", role="reviewer")
    Run.objects.create(recipe={}, by_monitor=True, seller_may_see=False, monitor_may_see=True)
    dispatch.wake(1)
    wait_until(Run.objects.exclude(status="queued").exists)  # The next job locks the database.
    printouts.place(printouts.Order(write_and_hang, [], "Title"), user, "/")
