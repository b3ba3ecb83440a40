"""What every move on a request does before and after its own work."""

from dataclasses import replace
from typing import Any

from django.utils.text import capfirst

from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from offers.models import Request
from offers.models.workflow import REQUEST_MOVES, Move
from offers.rules.calendar import Deadline
from offers.services import cases
from offers.services.screening import rescreen


def move_for(request: Request, name: str) -> Move:
    move = REQUEST_MOVES[name]
    return replace(move, deadline=request.response_deadline) if move.deadline is Deadline.RESPONSE else move


def refusals(request: Request, user: User) -> dict[str, str]:
    """For each move, why this user cannot make it now; empty if they can."""
    return {
        name: cases.why_not(move_for(request, name), request.state, request.case, user)
        for name in REQUEST_MOVES
    }


def locked(request: Request) -> Request:
    return next(each for each in cases.locked(request.case).requests.all() if each.pk == request.pk)


def check(request: Request, name: str, by: User, version: int | None = None) -> None:
    cases.require_move(move_for(request, name), request.state, request.case, by)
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
    request.state = str(move.target or request.state)
    request.review_version += 1
    request.save()
    cases.log(request.case, by, f"request.{name}", summary, request=request.reference, **data)
    if request.revision:
        news = f"the {request.limit} request {move.news}"
        cases.tell(request.case, by, news, path=request.get_absolute_url())
        rescreen(case=request.case, reason=capfirst(news))
    return request
