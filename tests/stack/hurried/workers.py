"""Shortens the waits that the product sets, and adds none that it lacks."""

from msoc_review.accounts.tasks import make_printout
from msoc_review.celery import app
from msoc_review.core import jobs
from msoc_review.stack import beat
from simulations.services import execution
from simulations.tasks import work
from tests.stack.hurried import inside

for name in app.conf.broker_transport_options.keys() & {"socket_timeout", "health_check_interval"}:
    app.conf.broker_transport_options[name] /= 5
for task in (make_printout, work):
    task.time_limit = task.time_limit and 3
app.conf.beat_schedule["accounts-sweep"]["schedule"] = 0.5
jobs.PAUSE_SECONDS = 0
beat.NOTE_EVERY_SECONDS = 1
execution._outcome = inside.hang
