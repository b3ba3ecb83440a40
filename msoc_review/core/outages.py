"""A database that goes away, or stays locked, is no fault of the job that was using it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django import db

from msoc_review.core import full_disk
from msoc_review.core.job_model import Job, JobLost

logger = logging.getLogger(__name__)


def is_interruption(error: Exception) -> bool:
    """Whether the job should be left as it is, and not marked as failed. A full disk needs a person."""
    is_outage = isinstance(error, db.OperationalError | db.InterfaceError) and not full_disk.is_cause_of(
        error
    )
    return is_outage or isinstance(error, JobLost)


@contextmanager
def left_to_the_sweep() -> Iterator[None]:
    """Ends an interrupted attempt quietly. The job goes back in line after its silence."""
    try:
        yield
    except JobLost:
        pass
    except Exception as error:
        if not is_interruption(error):
            raise
        logger.warning("The database failed a job (%s), which will be tried again.", type(error).__name__)


@contextmanager
def failing(job: Job, name: str, sentence: str, *foreseen: type[Exception]) -> Iterator[None]:
    """Any error but an interruption fails the job. Users read only the `foreseen` errors' own text."""
    try:
        yield
    except foreseen as error:
        job.fail(str(error))
    except Exception as error:
        if is_interruption(error):
            raise
        logger.exception("%s %s failed", type(job).__name__, name)
        job.fail(f"{sentence} The server's log says why.")
