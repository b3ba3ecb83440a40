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


DAYS_BEFORE_WINDOW = {
    Deadline.CERTIFICATION: 150,
    Deadline.REQUEST: 120,
    Deadline.DETERMINATION: 90,
    Deadline.RESPONSE: 80,
    Deadline.PJM: 65,
    Deadline.FLOOR_COMMITMENT: 60,
}


def default_dates(window_opens: date) -> dict[Deadline, date]:
    return {deadline: window_opens - timedelta(days) for deadline, days in DAYS_BEFORE_WINDOW.items()}


def has_passed(day: date, now: datetime) -> bool:
    return now.astimezone(EASTERN).date() > day
