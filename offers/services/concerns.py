"""Raising and closing what a reviewer should look at. The caller holds the case's lock."""

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import notifications
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from offers.display.screenings import schedule_text
from offers.models import Case, Concern, ConcernKind, NoticeLine, PjmOutcome, Request
from offers.models.workflow import ON_FILE, RequestState
from offers.rules.requests import lines
from offers.rules.requests.lines import Method
from offers.services import conversation, limits, parameters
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


def _is_void(request: Request) -> bool:
    return request.is_denied or request.state in (RequestState.WITHDRAWN, RequestState.LAPSED)


def follow_figures(case: Case) -> None:
    for request in case.requests.all():
        if request.determination is None or request.concerns.filter(kind=ConcernKind.UPGRADE, closed_at=None):
            continue
        message = ""
        if not _is_void(request) and (today := valuing.outdated_by(request)):
            was, now = (schedule_text(each, request.limit) for each in (request.schedules.determined, today))
            message = f"The {request.noun} was determined at {was}. Today's figures and rules give {now}."
        keep_current(case, ConcernKind.FIGURES_MOVED, message, request)


def follow_requests(case: Case) -> None:
    """What one request cannot show by itself."""
    filed = [each for each in case.requests.all() if each.state in ON_FILE]
    for request in filed:
        if request.adopts:
            source, message = request.adopts, ""
            if _is_void(source) or source.pjm_outcome in (PjmOutcome.OTHER, PjmOutcome.REJECTED):
                standing = source.get_pjm_outcome_display() or source.get_state_display()
                message = f"This adopts a co-owner's filing, which now stands as “{standing}”."
            keep_current(case, ConcernKind.ADOPTION, "" if _is_void(request) else message, request)
    if any(each.kind is Method.OPPORTUNITY_COST for each in case.requests.all()):
        live = {each.kind: each for each in filed if not _is_void(each)}
        exception = live.get(Method.EXCEPTION) if Method.OPPORTUNITY_COST in live else None
        overlaps = (
            exception and exception.filed_claim.text(lines.EXCEPTION, "ground") == lines.Ground.EXTERNAL_SALE
        )
        message = (
            "An exception and an opportunity cost both rest on a sale outside PJM. It may be the same sale."
        )
        keep_current(case, ConcernKind.OVERLAP, message if overlaps else "")


def last_notified(case: Case) -> NoticeLine | None:
    return case.notice_lines.select_related("letter").defer("derivations", "letter__content").last()


def follow_notice(case: Case) -> None:
    if (line := last_notified(case)) is None:
        return
    now, message = limits.of_case(case, parameters.current()).notified, ""
    if now != line.notified and not case.is_retired:
        message = f"The seller was notified of {line.notified}. Today: {now}. It is owed a correction."
        notifications.notify(
            notifications.reviewers(),
            f"{case.auction}: a notified value has moved, and a correction is owed",
            reverse("notices", args=[case.auction_id]),
            once=f"notice-moved:{case.auction_id}:{timezone.localdate()}",
        )
    keep_current(case, ConcernKind.NOTICE, message)


@transaction.atomic
def close(*, concern: Concern, note: str, by: User) -> None:
    require(by, Role.REVIEWER)
    case = locked(concern.case)
    if concern.kind == ConcernKind.CERTIFICATION and case.retracted_answers:
        raise Refusal("Accept or refuse the changed certification first, on the case's page.")
    if concern.kind == ConcernKind.NOTICE:
        raise Refusal("This closes when you issue the correction, on the auction's page of notices.")
    if not note.strip():
        raise Refusal("Say what you did about it, or why nothing is needed.")
    if Concern.objects.open().filter(pk=concern.pk).update(closed_at=timezone.now(), closed_by=by):
        conversation.add(case, by, f"{concern.message}\n\n{note}", heading="Looked into", internal=True)
        log(case, by, "concern.closed", f"Looked into: {concern.message}", internal=True)
