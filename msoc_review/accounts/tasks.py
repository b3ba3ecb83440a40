from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore

from msoc_review.accounts import chain, notifications, printouts


@shared_task
def send_email() -> None:
    notifications.send_waiting()


@shared_task
def make_printout(pk: int) -> None:
    printouts.make(pk)


@shared_task
def sweep() -> None:
    printouts.sweep()
    chain.seal_the_rest()
    SessionStore.clear_expired()
