"""More time: asked for by a seller, and given to some cases or to a whole auction."""

from collections.abc import Sequence
from copy import copy
from datetime import date

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import audit, notifications
from msoc_review.accounts.access import MONITOR, require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import day
from offers.models import Auction, AuctionExtension, Case, Concern, ConcernKind, Extension
from offers.models.workflow import RequestState
from offers.rules.calendar import Deadline
from offers.services import concerns, conversation, setup
from offers.services.cases import locked, log, tell
from offers.services.requests import outcomes
from offers.services.screening import rescreen


def _asking(deadline: Deadline) -> str:
    return f"For the deadline “{deadline.label}”"


def _answered(deadline: Deadline, **cases: object) -> None:
    asked = Concern.objects.open().filter(kind=ConcernKind.EXTENSION, message__startswith=_asking(deadline))
    asked.filter(**cases).update(closed_at=timezone.now())


@transaction.atomic
def ask(*, case: Case, deadline: Deadline, reason: str, whole_portfolio: bool, by: User) -> None:
    require(by, Role.SELLER, seller_id=case.seller_id)
    case = locked(case)
    if not reason.strip():
        raise Misfit("reason", "Say why.")
    wish = "a correction of the record" if deadline is Deadline.OFFER else "an extension"
    scope = "all of its resources" if whole_portfolio else "this resource"
    summary = f"{_asking(deadline)}, the seller asks for {wish}, for {scope}."
    conversation.add(case, by, f"{summary}\n\n{reason}", heading=f"Request for {wish}")
    concerns.add(case, ConcernKind.EXTENSION, summary)
    log(case, by, "case.extension_asked", summary)
    tell(case, by, f"the seller asks for {wish}")


@transaction.atomic
def extend(*, cases: Sequence[Case], deadline: Deadline, until: date, reason: str, by: User) -> int:
    """Returns how many cases were given more time."""
    require(by, Role.REVIEWER)
    if not reason.strip():
        raise Refusal("An extension needs a reason.")
    held = [locked(case) for case in sorted(cases, key=lambda each: each.pk)]
    if deadline is Deadline.OFFER and any(case.is_late_for(deadline) for case in held):
        raise Refusal(setup.NO_REOPENING)
    shorter = [case for case in held if case.due(deadline) < until]
    if not shorter:
        raise Refusal(f"Choose a date after the present deadline, {day(held[0].due(deadline))}.")
    for case in shorter:
        Extension.objects.create(case=case, deadline=deadline, until=until, reason=reason, granted_by=by)
        log(case, by, "case.extended", f"Extended “{deadline.label}” to {day(until)}: {reason}")
        tell(case, by, "a deadline was extended")
        _answered(deadline, case=case)
        for request in case.requests.filter(state=RequestState.LAPSED):
            outcomes.follow_the_calendar(request=request)
        if deadline is Deadline.CERTIFICATION:
            Case.objects.filter(pk=case.pk).update(missed_certifications_noted=False)
        if deadline in (Deadline.CERTIFICATION, Deadline.OFFER):
            rescreen(case=case, reason="A deadline was extended")
    return len(shorter)


def extended(auction: Auction, deadline: Deadline, until: date) -> Auction:
    """An unsaved copy, if the extension can be given."""
    if until <= auction.due(deadline):
        raise Misfit("until", f"Choose a date after the present deadline, {day(auction.due(deadline))}.")
    proposed = copy(auction)
    setattr(proposed, deadline.value, until)
    for _, later in proposed.out_of_order():
        raise Misfit("until", f"That is after “{later.label}”, {day(later.day)}. Move that date first.")
    setup.require_no_reopening(proposed)
    return proposed


@transaction.atomic
def extend_auction(*, auction: Auction, deadline: Deadline, until: date, reason: str, by: User) -> None:
    require(by, *MONITOR)
    if not reason.strip():
        raise Misfit("reason", "An extension needs a reason.")
    auction = Auction.objects.select_for_update().get(pk=auction.pk)
    was = auction.due(deadline)
    setup.store_changed_auction(extended(auction, deadline, until), by)
    AuctionExtension.objects.create(
        auction=auction, deadline=deadline, was=was, until=until, reason=reason, granted_by=by
    )
    summary = f"Extended “{deadline.label}” to {day(until)} for the whole {auction.title}: {reason}"
    audit.record(by, "auction.extended", summary)
    _answered(deadline, case__auction=auction)
    news = f"{auction}: “{deadline.label}” is extended to {day(until)}"
    texts = dict.fromkeys(auction.cases.values_list("seller", flat=True), news)
    notifications.notify_sellers(texts, reverse("home"), once=f"{auction.pk}:{deadline}:{until}")
