"""The scheduler that beat runs."""

import time
from typing import Any

from celery import beat
from django import db

from msoc_review.core import jobs
from msoc_review.stack.models import LastRun

NOTE_EVERY_SECONDS = 20


class Scheduler(beat.Scheduler):
    """In memory: it leaves no file for a crash to corrupt, and sweeps need no memory of the last."""

    # Celery's keeps one connection, which would stay with a server that a failover has made read-only.
    producer = None
    _next_note_at = 0.0

    def apply_entry(self, entry: beat.ScheduleEntry, producer: None = None) -> None:
        jobs.publish(entry.task, entry.args, **entry.options)

    def tick(self, *args: Any, **kwargs: Any) -> Any:
        if time.monotonic() >= self._next_note_at:
            LastRun.note(LastRun.Of.BEAT)
            db.connections.close_all()  # A kept one would not outlive a restart of the database.
            self._next_note_at = time.monotonic() + NOTE_EVERY_SECONDS
        return super().tick(*args, **kwargs)
