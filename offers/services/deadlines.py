"""What the calendar brings about by itself: reminders, and the effects of silence."""

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import notifications
from msoc_review.accounts.models import Seller
from msoc_review.core.templatetags.ui import day
from offers.models import Auction, Case, Request
from offers.models.workflow import DETERMINED, STANDING_OFFER, RequestState
from offers.rules.calendar import Deadline
from offers.services import agenda
from offers.services.cases import locked, log, tell
from offers.services.requests import outcomes
from offers.services.screening import rescreen, rescreen_later

REMINDER_DAYS = (1, 7)


def note_missed_certifications(limit: int = 200) -> None:
    """The floor applies from the deadline whether or not this has run; this records it and screens again."""
    today = timezone.localdate()
    silent = agenda.uncertified(Case.objects.open()).filter(
        auction__certification_due__lt=today,
        auction__certifications_complete=True,
        missed_certifications_noted=False,
    )
    for candidate in agenda.with_due_date(silent, Deadline.CERTIFICATION).filter(day__lt=today)[:limit]:  # type: ignore[misc]
        with transaction.atomic():
            case = locked(candidate)
            if case.missed_certifications and not case.missed_certifications_noted:
                Case.objects.filter(pk=case.pk).update(missed_certifications_noted=True)
                summary = (
                    "The MOPR certifications were not recorded in time, so the resource is subject to MOPR."
                )
                log(case, None, "case.certifications_missed", summary)
                tell(case, None, "the certification deadline has passed", monitor_too=False)
                rescreen(case=case, reason="The certification deadline passed")


def follow_response_deadlines() -> None:
    waiting = Request.objects.filter(state__in=[*DETERMINED, RequestState.LAPSED]).select_related(
        "case__auction"
    )
    for request in waiting.prefetch_related("case__extensions").defer("draft", "changes"):
        is_in_time = not request.case.is_late_for(request.response_deadline)
        if request.is_unanswered or (request.state == RequestState.LAPSED and is_in_time):
            outcomes.follow_the_calendar(request=request)


def note_closed_windows() -> None:
    """A resource with no offer withholds from the close whether or not this has run; this queues it."""
    today = timezone.localdate()
    unseen = Case.objects.filter(
        auction__window_closes__lt=today, offer__close_noted=False, offer__rescreen_reason=""
    )
    closed = agenda.with_due_date(unseen.exclude(offer__state__in=STANDING_OFFER), Deadline.OFFER)
    rescreen_later(closed.filter(day__lt=today), "The offer window closed")  # type: ignore[misc]


def send_reminders() -> None:
    """A week and a day before each deadline, to those who still have something to do."""
    auctions, sellers = Auction.objects.in_bulk(), Seller.objects.in_bulk()
    cases = Case.objects.open()
    for due in [*agenda.for_sellers(cases), *agenda.for_the_monitor(cases), *agenda.notices_due(cases)]:
        left = (due.day - timezone.localdate()).days
        if not 0 <= left <= max(REMINDER_DAYS):
            continue
        notice = min(days for days in REMINDER_DAYS if left <= days)
        whose = f"{sellers[due.seller_id]}, " if due.seller_id else ""
        notifications.notify(
            notifications.users_of(due.seller_id) if due.seller_id else notifications.reviewers(),
            f"Due {day(due.day)}: {due.label} ({whose}{auctions[due.auction_id]})",
            reverse("home"),
            once=f"{due.auction_id}:{due.seller_id}:{due.label}:{due.day}:{notice}",
        )
