"""Raising and closing what a reviewer should look at. The caller holds the case's lock."""

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from offers.display.screenings import schedule_text
from offers.models import Case, Concern, ConcernKind, Request
from offers.models.workflow import RequestState
from offers.services import conversation
from offers.services.cases import locked, log
from offers.services.requests import valuing


def add(case: Case, kind: ConcernKind, message: str, request: Request | None = None) -> None:
    Concern.objects.open().get_or_create(case=case, request=request, kind=kind, message=message)


def settle(case: Case, kind: ConcernKind, request: Request | None = None) -> None:
    """Its cause is gone."""
    case.concerns.filter(kind=kind, request=request, closed_at=None).update(closed_at=timezone.now())


def keep_current(case: Case, kind: ConcernKind, message: str, request: Request | None = None) -> None:
    """For a condition that comes and goes. What a reviewer has closed returns only if the message changes."""
    last = case.concerns.filter(kind=kind, request=request).last()
    if last and last.message == message and (last.closed_at is None or last.closed_by_id):
        return
    if last and last.closed_at is None:
        settle(case, kind, request)
    if message:
        add(case, kind, message, request)


def follow_figures(case: Case) -> None:
    for request in case.requests.all():
        if request.determination is None or request.concerns.filter(kind=ConcernKind.UPGRADE, closed_at=None):
            continue
        is_void = request.is_denied or request.state in (RequestState.WITHDRAWN, RequestState.LAPSED)
        message = ""
        if not is_void and (today := valuing.outdated_by(request)):
            was, now = (schedule_text(each, request.limit) for each in (request.schedules.determined, today))
            message = f"The {request.noun} was determined at {was}. Today's figures and rules give {now}."
        keep_current(case, ConcernKind.FIGURES_MOVED, message, request)


@transaction.atomic
def close(*, concern: Concern, note: str, by: User) -> None:
    require(by, Role.REVIEWER)
    case = locked(concern.case)
    if concern.kind == ConcernKind.CERTIFICATION and case.retracted_answers:
        raise Refusal("Accept or refuse the changed certification first, on the case's page.")
    if not note.strip():
        raise Refusal("Say what you did about it, or why nothing is needed.")
    if Concern.objects.open().filter(pk=concern.pk).update(closed_at=timezone.now(), closed_by=by):
        conversation.add(case, by, f"{concern.message}\n\n{note}", heading="Looked into", internal=True)
        log(case, by, "concern.closed", f"Looked into: {concern.message}", internal=True)
