"""Finding the histories that today's readers would read differently.

A history never changes, so that its runs repeat. It is marked, and its keeper may read it again as a new one.
"""

import logging
from collections.abc import Iterable

from django.db.models import Q, QuerySet

from msoc_review.core import files
from msoc_review.core.job_model import JobStatus
from simulations import history as readers
from simulations.models import History, HistoryKind, Run
from simulations.services.histories import READERS_VERSION, parse

logger = logging.getLogger(__name__)
_QUICK_BYTES = 200_000  # A page checks these itself. Larger files wait for the worker.
_CHANGES = {
    HistoryKind.OUTAGES: "Its forced outage rates would change: overlaps are now sized as GADS does.",
    HistoryKind.EMERGENCIES: "Its emergencies would change, as with drills or PJM's names for regions.",
}


def unchecked() -> QuerySet[History]:
    is_older = Q(report__readers__isnull=True) | Q(report__readers__lt=READERS_VERSION)
    return History.objects.filter(is_older, status=JobStatus.DONE)


def check(history: History) -> None:
    history.report = history.report | {"readers": READERS_VERSION, "outdated": _difference(history)}
    History.objects.filter(pk=history.pk).update(report=history.report)


def _difference(history: History) -> str:
    try:
        fresh = parse(history)
        if fresh.has_values_of(fresh.from_bytes(files.path_of(history.stored_as).read_bytes())):
            return ""
    except readers.BadHistory as error:
        return f"Its files would now need an answer or a correction. {error.messages[0]}"
    except Exception:
        logger.exception("History %s could not be checked", history.reference)
        return "Its files could not be checked. The server's log says why."
    return _CHANGES.get(HistoryKind(history.kind), "Its times or values would change.")


def check_next() -> bool:
    """Returns whether there was one."""
    if history := unchecked().order_by("is_retired", "-pk").first():
        check(history)
    return history is not None


def check_if_quick(histories: Iterable[History]) -> None:
    for history in histories:
        is_due = history.status == JobStatus.DONE and history.report.get("readers") != READERS_VERSION
        if is_due and sum(each.size for each in history.files.all()) <= _QUICK_BYTES:
            check(history)


def _references(run: Run) -> set[str]:
    return {source["reference"] for source in run.recipe.get("sources", {}).values()}


def doubted_sources(run: Run) -> list[History]:
    sources = list(History.objects.filter(reference__in=_references(run)))
    check_if_quick(sources)
    return [history for history in sources if history.doubt]


def doubted_runs(runs: Iterable[Run]) -> list[Run]:
    """Those that rest on a history that is marked."""
    rests_on = {run: _references(run) for run in runs}
    sources = History.objects.filter(reference__in=set().union(*rests_on.values()))
    marked = {history.reference for history in sources if history.doubt}
    return [run for run, references in rests_on.items() if references & marked]
