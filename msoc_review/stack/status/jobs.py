"""Every kind of job, as counts. A job's title and error may hold a seller's figures, so neither is shown."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Exists, Max, Min, OuterRef, Q, QuerySet
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Printout, Role, User
from msoc_review.core.job_model import PENDING, Job, JobStatus
from offers.models import BalancingStudy, Clearing, DecisionBatch, Letter, Upload
from simulations.models import History, Run

FAILURES_COUNT_FOR = timedelta(days=7)
# Words of the errors that are the server's doing. Any other is about the input, and is for its owner to mend.
CAUSES = {
    "The worker stopped before finishing": "The worker stopped",
    "ran longer than its limit": "It passed its time limit",
    "none took it up": "No worker took it",
    "The server's log says why": "An error in the server's log",
}


class Kind(NamedTuple):
    label: str
    model: type[Job]
    made_at: str = "created_at"
    still_wanted: Q = Q()
    afresh: dict[str, Any] = {}


_later_clearing = Clearing.objects.filter(auction=OuterRef("auction"), pk__gt=OuterRef("pk"))
KINDS = {
    "letters": Kind("Letters", Letter, made_at="signed_at"),
    # Only as far as the preview: whoever uploaded it may have moved on, and must confirm it again.
    "uploads": Kind("Uploads", Upload, afresh={"is_confirmed": False, "progress": 0}),
    "batches": Kind("Decisions on many offers", DecisionBatch),
    "clearings": Kind("Clearings", Clearing, still_wanted=Q(~Exists(_later_clearing))),
    "runs": Kind("Simulations", Run, afresh={"deliveries": 0, "progress": 0, "finished_at": None}),
    "histories": Kind("History files", History, still_wanted=Q(is_retired=False)),
    "studies": Kind("Balancing studies", BalancingStudy),
    "printouts": Kind("Reports as PDFs", Printout, made_at="heard_at"),
}


class Tally(NamedTuple):
    key: str
    label: str
    waiting: int
    running: int
    oldest: datetime | None
    last_failed: datetime | None  # To find it in the server's log.
    failed: int
    causes: list[str]


def failures(kind: Kind) -> QuerySet[Any]:
    failed = kind.model._default_manager.filter(kind.still_wanted, status=JobStatus.FAILED)
    if kind.model is Letter:  # A seller is owed it, whatever the cause and however long ago.
        return failed
    by_the_server = Q(*(Q(error__contains=words) for words in CAUSES), _connector=Q.OR)
    return failed.filter(by_the_server, heard_at__gte=timezone.now() - FAILURES_COUNT_FOR)


def tally(key: str) -> Tally:
    kind = KINDS[key]
    pending = kind.model._default_manager.filter(status__in=PENDING).aggregate(
        waiting=Count("pk", filter=Q(status=JobStatus.QUEUED)),
        running=Count("pk", filter=Q(status=JobStatus.RUNNING)),
        oldest=Min(kind.made_at),
    )
    errors = list(failures(kind).values_list("error", flat=True))
    causes = [cause for words, cause in CAUSES.items() if any(words in error for error in errors)]
    last_failed = failures(kind).aggregate(last=Max("heard_at"))["last"] if errors else None
    return Tally(key, kind.label, last_failed=last_failed, failed=len(errors), causes=causes, **pending)


@transaction.atomic
def retry(key: str, *, by: User) -> int:
    """The next sweep hands them to the workers, so this works while the broker is down."""
    require(by, Role.ADMINISTRATOR)
    kind = KINDS[key]
    long_overdue = timezone.now() - timedelta(minutes=1)
    count = failures(kind).update(
        status=JobStatus.QUEUED, attempts=0, error="", heard_at=long_overdue, **kind.afresh
    )
    if count:
        audit.record(by, "jobs.retried", f"Queued failed jobs again. {kind.label}: {count:,}.", internal=True)
    return count
