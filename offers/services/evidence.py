"""The stored CPQR runs that bear on a case. `offers.risk` makes them."""

from msoc_review.accounts.models import User
from msoc_review.core.job_model import JobStatus
from offers.models import Case, Request
from offers.models.workflow import RequestState
from offers.rules.requests.lines import CPQR, RUN
from simulations.models import Run, RunQuerySet


def runs_of(case: Case) -> RunQuerySet:
    return Run.objects.filter(subject=case.reference, batch="")


def claimants(case_reference: str, user: User) -> list[Request]:
    """The case's requests that can claim CPQR, the cap's first."""
    visible = Request.objects.visible_to(user).filter(case__reference=case_reference)
    live = visible.exclude(state=RequestState.WITHDRAWN).order_by("limit")
    return [each for each in live if each.kind.takes_cpqr]


def monitors_run(request: Request) -> Run | None:
    """The run that a letter cites, and so opens to the seller.

    It is the one put in the CPQR's place, or else the automatic one: a reviewer's trials stay internal
    unless there is nothing else.
    """
    if request.filed_claim.cpqr_basis == "none" and CPQR.key not in request.changes:
        return None
    finished = runs_of(request.case).filter(by_monitor=True, status=JobStatus.DONE)
    adopted = (request.changes.get(CPQR.key, {}).get("values") or {}).get(RUN, "")
    # An earlier revision's run may rest on another UCAP factor or record.
    automatic = runs_of(request.case).filter(created_by=None)[:1]
    return (
        finished.filter(reference=adopted).first()
        or finished.filter(pk__in=list(automatic.values_list("pk", flat=True))).first()
        or finished.exclude(created_by=None).first()
    )
