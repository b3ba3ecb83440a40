from celery import shared_task

from msoc_review.accounts import notifications


@shared_task
def send_email() -> None:
    notifications.send_waiting()
