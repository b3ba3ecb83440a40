"""What waits on a reviewer: the next case to decide, and sellers' messages that have no answer."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from offers.models import Case, Letter, Message, Offer, Request
from offers.models.workflow import WAITING_OFFER, RequestState
from offers.services import cases, conversation

NO_ANSWER = "No answer is needed"


def _next_of(ranked: QuerySet[Any], after: Case, user: User) -> Any:
    """In the same auction: the reviewer's own first, then nobody's. Never a colleague's."""
    waiting = ranked.filter(case__auction=after.auction_id)
    return waiting.filter(case__assignee=user).first() or waiting.filter(case__assignee=None).first()


def next_request(after: Case, user: User) -> Request | None:
    waiting = Request.objects.filter(state__in=(RequestState.SUBMITTED, RequestState.IN_REVIEW))
    found: Request | None = _next_of(waiting.order_by(F("stake").desc(nulls_last=True), "pk"), after, user)
    return found


def next_offer(after: Case, user: User) -> Case | None:
    found: Offer | None = _next_of(
        Offer.objects.filter(state__in=WAITING_OFFER).order_by("rank", "pk"), after, user
    )
    return found.case if found else None


def unanswered() -> QuerySet[Message]:
    """Each case's latest, the oldest first. A letter answers only a message that came with a move."""
    later = Message.objects.filter(case=OuterRef("case"), pk__gt=OuterRef("pk"))
    answers = later.filter(Q(is_internal=False) | Q(heading=NO_ANSWER)).exclude(author__role=Role.SELLER)
    letters = Letter.objects.filter(
        case=OuterRef("case"), is_for_pjm=False, signed_at__gte=OuterRef("sent_at")
    )
    waiting = Message.objects.filter(
        ~Exists(answers), Q(heading="") | ~Exists(letters), author__role=Role.SELLER
    )
    latest = waiting.order_by().values("case").annotate(last=Max("pk")).values("last")
    return Message.objects.filter(pk__in=latest).select_related(
        "author", "case__resource", "case__seller", "case__assignee"
    )


@transaction.atomic
def leave_unanswered(*, case: Case, message: int, by: User) -> None:
    """`message` is the one that the reviewer has read."""
    require(by, Role.REVIEWER)
    waiting = unanswered().filter(case=cases.locked(case)).first()
    if waiting is None:
        return
    if waiting.pk != message:
        raise Refusal(f"There is a newer message about {case.resource}. Read that first.")
    conversation.add(case, by, "The seller's message was read.", heading=NO_ANSWER, internal=True)
    cases.log(case, by, "message.posted", "Noted that a message needs no answer.", internal=True)
