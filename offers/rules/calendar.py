"""The review calendar. A deadline ends with its day in Eastern time, and does not move for weekends."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from offers.rules.vocabulary import Labelled

EASTERN = ZoneInfo("America/New_York")


class Deadline(Labelled):
    CERTIFICATION = "certification_due", "MOPR certifications"
    REQUEST = "request_due", "Cap elections and requests"
    DETERMINATION = "determination_due", "The monitor's determinations"
    RESPONSE = "response_due", "Seller agrees or disagrees"
    PJM = "pjm_due", "PJM's decisions"
    FLOOR_COMMITMENT = "floor_commitment_due", "Seller commits to a unit-specific floor"
    OFFER = "window_closes", "Offer window closes"
    BUYER_SIDE = "buyer_side_due", "The monitor opens any buyer-side review"
    DEACTIVATION_NOTICE = "deactivation_notice_due", "Deactivation exceptions, preliminary"
    DEACTIVATION = "deactivation_due", "Deactivation exceptions, final"


DAYS_BEFORE_WINDOW = {
    Deadline.CERTIFICATION: 150,
    Deadline.REQUEST: 120,
    Deadline.DETERMINATION: 90,
    Deadline.RESPONSE: 80,
    Deadline.PJM: 65,
    Deadline.FLOOR_COMMITMENT: 60,
}
DAYS_TO_ANSWER_BUYER_SIDE = 15


def default_dates(window_opens: date) -> dict[Deadline, date]:
    return {deadline: window_opens - timedelta(days) for deadline, days in DAYS_BEFORE_WINDOW.items()}


def occasional_dates(window_opens: date, *, is_base: bool) -> dict[Deadline, date]:
    """The usual dates of the steps that few cases take."""
    notice, final = window_opens - timedelta(240), window_opens - timedelta(120)
    if is_base:  # The last 1 December that leaves the review its usual time, and the 1 September before it.
        year = final.year - (final.month < 12)
        notice, final = date(year, 9, 1), date(year, 12, 1)
    return {
        Deadline.BUYER_SIDE: window_opens - timedelta(135),
        Deadline.DEACTIVATION_NOTICE: notice,
        Deadline.DEACTIVATION: final,
    }


def has_passed(day: date, now: datetime) -> bool:
    return now.astimezone(EASTERN).date() > day
