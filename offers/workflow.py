"""Every state, the moves between them, and who may make each move."""

from dataclasses import dataclass

from django.db import models

from msoc_review.accounts.models import Role
from offers.rules.calendar import Deadline


@dataclass(frozen=True)
class Move:
    verb: str  # Completes "You cannot …".
    role: Role
    sources: tuple[models.TextChoices, ...]
    target: models.TextChoices | None  # None leaves the state as it is.
    deadline: Deadline | None = None


class OfferState(models.TextChoices):
    NOT_STARTED = "not_started", "Not started"
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    DISPUTED = "disputed"
    WITHDRAWN = "withdrawn"


_O = OfferState
STANDING_OFFER = (_O.SUBMITTED, _O.APPROVED, _O.DISPUTED)

OFFER_MOVES = {
    "save": Move("change the offer", Role.SELLER, tuple(_O), None, Deadline.OFFER),
    "submit": Move("submit the offer", Role.SELLER, tuple(_O), _O.SUBMITTED, Deadline.OFFER),
    "withdraw": Move("withdraw the offer", Role.SELLER, STANDING_OFFER, _O.WITHDRAWN, Deadline.OFFER),
    # Deciding again is a correction: its letter supersedes the earlier one.
    "approve": Move("approve the offer", Role.REVIEWER, STANDING_OFFER, _O.APPROVED),
    "dispute": Move("dispute the offer", Role.REVIEWER, STANDING_OFFER, _O.DISPUTED),
}
