"""Every state, the moves between them, and who may make each move."""

from dataclasses import dataclass

from django.db import models

from msoc_review.accounts.models import Role
from offers.rules.calendar import Deadline


@dataclass(frozen=True)
class Move:
    verb: str  # Completes "You cannot …".
    role: Role | None  # None for what the calendar does by itself.
    sources: tuple[models.TextChoices, ...]
    target: models.TextChoices | None  # None leaves the state as it is.
    deadline: Deadline | None = None
    news: str = ""  # Completes "The cap request …", in an email.


class OfferState(models.TextChoices):
    NOT_STARTED = "not_started", "Not started"
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    DISPUTED = "disputed"
    WITHDRAWN = "withdrawn"
    # The window closed with no offer from a resource that had to make one.
    NOT_OFFERED = "not_offered", "Nothing offered"
    ABSENCE_APPROVED = "excused", "No offer: accepted"
    ABSENCE_DISPUTED = "withheld", "No offer: disputed"


_O = OfferState
STANDING_OFFER = (_O.SUBMITTED, _O.APPROVED, _O.DISPUTED)
ABSENT_OFFER = (_O.NOT_OFFERED, _O.ABSENCE_APPROVED, _O.ABSENCE_DISPUTED)
SCREENED_OFFER = (*STANDING_OFFER, *ABSENT_OFFER)
WAITING_OFFER = (_O.SUBMITTED, _O.NOT_OFFERED)
ABSENCE_OUTCOMES = {"approve": _O.ABSENCE_APPROVED, "dispute": _O.ABSENCE_DISPUTED}

OFFER_MOVES = {
    "save": Move("change the offer", Role.SELLER, tuple(_O), None, Deadline.OFFER),
    "submit": Move("submit the offer", Role.SELLER, tuple(_O), _O.SUBMITTED, Deadline.OFFER),
    "withdraw": Move("withdraw the offer", Role.SELLER, STANDING_OFFER, _O.WITHDRAWN, Deadline.OFFER),
    # Deciding again is a correction: its letter supersedes the earlier one.
    "approve": Move("approve the offer", Role.REVIEWER, SCREENED_OFFER, _O.APPROVED),
    "dispute": Move("dispute the offer", Role.REVIEWER, SCREENED_OFFER, _O.DISPUTED),
}


class RequestState(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    IN_REVIEW = "in_review", "In review"
    INFORMATION_REQUESTED = "information_requested", "Information requested"
    APPROVED = "approved"
    DISPUTED = "disputed"
    DENIED = "denied"
    AGREED = "agreed", "Seller agrees"
    DISAGREED = "disagreed", "Seller disagrees"
    PJM_DECIDED = "pjm_decided", "Decided by PJM"
    COMMITTED = "committed", "Seller has committed"
    LAPSED = "lapsed"
    WITHDRAWN = "withdrawn"


_R, _SELLER, _REVIEWER = RequestState, Role.SELLER, Role.REVIEWER
_ASKED = (_R.INFORMATION_REQUESTED,)
UNDER_REVIEW = (_R.SUBMITTED, _R.IN_REVIEW, *_ASKED)
DETERMINED = (_R.APPROVED, _R.DISPUTED)
OPEN_REQUEST = (*UNDER_REVIEW, *DETERMINED, _R.DISAGREED)
_ANSWERED = (_R.AGREED, _R.DISAGREED)
# Until PJM decides, determining again is a correction.
_DETERMINABLE = (_R.IN_REVIEW, *_ASKED, *DETERMINED, _R.DENIED, *_ANSWERED)
_WITHDRAWABLE = (_R.DRAFT, *UNDER_REVIEW, *DETERMINED, _R.DENIED)
ON_FILE = tuple(state for state in _R if state not in (_R.DRAFT, _R.WITHDRAWN))
_FILING, _DECIDING, _RESPONDING = Deadline.REQUEST, Deadline.DETERMINATION, Deadline.RESPONSE

REQUEST_MOVES = {
    "edit": Move("change the request", _SELLER, (_R.DRAFT, *UNDER_REVIEW), None),
    "submit": Move("submit the request", _SELLER, (_R.DRAFT,), _R.SUBMITTED, _FILING, "was submitted"),
    "revise": Move("revise the request", _SELLER, (_R.SUBMITTED, _R.IN_REVIEW), None, _FILING, "was revised"),
    "start_review": Move("begin the review", _REVIEWER, (_R.SUBMITTED,), _R.IN_REVIEW, None, "is in review"),
    "ask": Move(
        "ask for information", _REVIEWER, (_R.IN_REVIEW,), *_ASKED, _DECIDING, "needs more information"
    ),
    "answer": Move("answer", _SELLER, _ASKED, _R.IN_REVIEW, _DECIDING, "has an answer"),
    "resubmit": Move("revise the request", _SELLER, _ASKED, _R.IN_REVIEW, _DECIDING, "was revised"),
    "resume": Move("resume the review", _REVIEWER, _ASKED, _R.IN_REVIEW, None, "is in review again"),
    "change_lines": Move("change lines", _REVIEWER, _DETERMINABLE, None),
    "approve": Move(
        "determine the request", _REVIEWER, _DETERMINABLE, _R.APPROVED, _DECIDING, "was determined"
    ),
    "dispute": Move(
        "determine the request", _REVIEWER, _DETERMINABLE, _R.DISPUTED, _DECIDING, "was determined"
    ),
    "deny": Move("deny the request", _REVIEWER, _DETERMINABLE, _R.DENIED, _DECIDING, "was denied"),
    # For a floor, the day for committing to a minimum offer takes the place of the response deadline.
    "agree": Move("agree", _SELLER, DETERMINED, _R.AGREED, _RESPONDING, "has the seller's response"),
    "disagree": Move(
        "disagree", _SELLER, (*DETERMINED, _R.DENIED), _R.DISAGREED, _RESPONDING, "has the seller's response"
    ),
    "record_pjm": Move(
        "record PJM's decision",
        _REVIEWER,
        ON_FILE,
        _R.PJM_DECIDED,
        None,
        "was decided by PJM",
    ),
    # A floor only: after PJM's decision, or once PJM's day has passed without one.
    "commit": Move(
        "commit to a minimum offer",
        _SELLER,
        (*DETERMINED, *_ANSWERED, _R.PJM_DECIDED),
        _R.COMMITTED,
        _RESPONDING,
        "has the seller's commitment",
    ),
    "refer": Move(
        "decide on a referral",
        _REVIEWER,
        (_R.DISAGREED, _R.PJM_DECIDED, _R.COMMITTED),
        None,
        None,
        "has a decision on referral",
    ),
    "withdraw": Move(
        "withdraw the request", _SELLER, _WITHDRAWABLE, _R.WITHDRAWN, _RESPONDING, "was withdrawn"
    ),
    "reinstate": Move("reinstate the request", _REVIEWER, (_R.WITHDRAWN,), None, None, "was reinstated"),
    "lapse": Move("let the request lapse", None, DETERMINED, _R.LAPSED, None, "has lapsed"),
    "reopen": Move("reopen the request", None, (_R.LAPSED,), None, None, "is open again"),
}

# The road as the request's page shows it, with the states in which each stage is the one under way.
STAGES = (
    ("Seller files", (_R.DRAFT,)),
    ("Monitor reviews", UNDER_REVIEW),
    ("Seller responds", DETERMINED),
    ("PJM decides", _ANSWERED),
    ("Final", (_R.PJM_DECIDED,)),
)
FLOOR_STAGES = (
    *STAGES[:2],
    ("PJM decides", (*DETERMINED, *_ANSWERED)),
    ("Seller commits", (_R.PJM_DECIDED,)),
    ("Final", (_R.COMMITTED,)),
)
