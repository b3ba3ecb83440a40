"""Celery tasks. Each can be delivered twice, or not at all, without harm."""

from celery import shared_task

from msoc_review.core.jobs import enqueue
from offers.analyses.balancing import studies
from offers.market import jobs as clearings
from offers.services import batches, deadlines, letters, sales, screening
from offers.uploads import jobs as uploads

_BATCH = 100


@shared_task(time_limit=60)
def render_letter(pk: int) -> None:
    letters.render(pk)


@shared_task
def rescreen_owed() -> None:
    """A batch at a time, so that letters get their turn."""
    if screening.rescreen_owed(_BATCH) == _BATCH:
        enqueue(rescreen_owed.name)


@shared_task(time_limit=600)
def process_upload(pk: int) -> None:
    uploads.process(pk)


@shared_task
def decide_batch(pk: int) -> None:
    batches.run(pk)


@shared_task(time_limit=120)
def run_clearing(pk: int) -> None:
    clearings.run(pk)


@shared_task
def run_study(pk: int) -> None:
    studies.run(pk)


@shared_task
def sweep() -> None:
    """Pick up what a lost message, a dead worker or a passing deadline has left."""
    letters.recover()
    uploads.recover()
    clearings.recover()
    batches.recover()
    studies.recover()
    deadlines.note_missed_certifications()
    deadlines.follow_response_deadlines()
    deadlines.note_closed_windows()
    sales.complete_due()
    rescreen_owed()


@shared_task
def send_reminders() -> None:
    deadlines.send_reminders()
