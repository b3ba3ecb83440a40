"""Messages between a seller and the monitor, and the monitor's internal notes."""

from django.db import transaction

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from offers.models import Case, Message
from offers.services import cases


def add(case: Case, by: User, body: str, *, heading: str = "", internal: bool = False) -> Message:
    return Message.objects.create(case=case, author=by, heading=heading, body=body, is_internal=internal)


@transaction.atomic
def post(*, case: Case, body: str, share: bool = False, by: User) -> None:
    """A reviewer's words are internal unless shared. A seller's always reach the monitor."""
    require(by, Role.SELLER, Role.REVIEWER, seller_id=case.seller_id)
    if not body.strip():
        raise Refusal("Write a message first.")
    case, internal = cases.locked(case), not (by.is_seller or share)
    last = case.messages.last()
    if last and (last.author_id, last.body, last.is_internal) == (by.pk, body, internal):
        return  # A double click.
    add(case, by, body, internal=internal)
    cases.log(
        case,
        by,
        "message.posted",
        "Added an internal note." if internal else "Sent a message.",
        internal=internal,
    )
    if not internal:
        cases.tell(case, by, "there is a new message")
