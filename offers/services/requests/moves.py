"""What every move on a request does before and after its own work."""

from dataclasses import replace
from typing import Any

from django.utils.text import capfirst

from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from msoc_review.core.templatetags.ui import day
from offers.models import Case, Request, live_request
from offers.models.workflow import REQUEST_MOVES, Move, RequestState
from offers.rules.calendar import Deadline
from offers.rules.requests.results import prices
from offers.services import cases, inheritance
from offers.services.screening import rescreen, rescreen_later


def move_for(request: Request, name: str) -> Move:
    move = REQUEST_MOVES[name]
    if name == "withdraw" and request.state == RequestState.DRAFT:
        return replace(move, deadline=None)
    own = {Deadline.RESPONSE: request.response_deadline, Deadline.REQUEST: request.filing_deadline}
    return replace(move, deadline=own[move.deadline]) if move.deadline in own else move


def _obstacle(request: Request, name: str) -> str:
    """What the table of states cannot say."""
    case = request.case
    if name == "withdraw" and request.is_answered:
        return "You have responded, so the request can no longer be withdrawn."
    if name == "commit" and request.limit != "floor":
        return "Only a floor takes a commitment after PJM's decision."
    if name == "commit" and not (request.pjm_outcome or case.is_late_for(Deadline.PJM)):
        return f"You commit after PJM's decision, which is due {day(case.due(Deadline.PJM))}."
    if name == "reinstate" and (
        case.is_retired or not request.determination or live_request(case, request.kind.slot)
    ):
        return "Only a determined request can be reinstated, on a case that has no other of its kind."
    if name == "refer" and not (request.disagreed or _is_overruled(request)):
        return "Only a disagreement, by the seller or by PJM, can be referred to FERC."
    return ""


def _is_overruled(request: Request) -> bool:
    schedules = request.schedules
    return bool(request.determination and schedules.pjm) and prices(schedules.pjm) != prices(
        schedules.determined
    )


def refusals(request: Request, user: User) -> dict[str, str]:
    """For each move, why this user cannot make it now; empty if they can."""
    return {
        name: cases.why_not(move_for(request, name), request.state, request.case, user)
        or _obstacle(request, name)
        for name in REQUEST_MOVES
    }


def locked(request: Request) -> Request:
    return next(each for each in cases.locked(request.case).requests.all() if each.pk == request.pk)


def check(request: Request, name: str, by: User, version: int | None = None) -> None:
    cases.require_move(move_for(request, name), request.state, request.case, by)
    if obstacle := _obstacle(request, name):
        raise Refusal(obstacle)
    if version is not None:
        cases.require_version(version, request.review_version, "The request")


def begin(request: Request, name: str, by: User, version: int | None = None) -> Request:
    request = locked(request)
    check(request, name, by, version)
    return request


def need_words(text: str, what: str) -> None:
    if not text.strip():
        raise Refusal(f"Write {what}.")


def finish(request: Request, name: str, by: User | None, summary: str, **data: Any) -> Request:
    """Store the move, tell the other side, and screen the offer against whatever now governs."""
    move = REQUEST_MOVES[name]
    # A commitment that was made while PJM was silent outlasts its late decision.
    if not (name == "record_pjm" and request.state == RequestState.COMMITTED):
        request.state = str(move.target or request.state)
    request.review_version += 1
    request.save()
    cases.log(request.case, by, f"request.{name}", summary, request=request.reference, **data)
    if request.revision:
        news = f"the {request.limit} request {move.news}"
        cases.tell(request.case, by, news, path=request.get_absolute_url())
        inheritance.pass_on(rescreen(case=request.case, reason=capfirst(news)))
        if request.is_shared:
            rescreen_later(Case.objects.filter(requests__adopts=request), "The figures behind it changed")
    return request
