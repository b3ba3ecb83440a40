"""A reviewer's unsaved work on a request. It binds nobody, so it is not logged."""

from collections.abc import Mapping

from django.db import transaction

from msoc_review.accounts.models import User
from offers.models import Request
from offers.services.requests import moves, reviewing


def typed_by(request: Request, user: User) -> dict[str, str]:
    draft = request.review_drafts.filter(author=user).first()
    return dict(draft.typed) if draft else {}


@transaction.atomic
def keep(*, request: Request, typed: Mapping[str, str], by: User) -> None:
    request = moves.locked(request)
    moves.check(request, reviewing.working_move(request), by)
    if typed:
        request.review_drafts.update_or_create(author=by, defaults={"typed": dict(typed)})
    else:
        discard(request=request, by=by)


def discard(*, request: Request, by: User) -> None:
    request.review_drafts.filter(author=by).delete()
