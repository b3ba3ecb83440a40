"""The columns that lists of cases share."""

from django.db import models

from msoc_review.core.lists import Column, Kind
from offers.models import Offer
from offers.models.workflow import ABSENT_OFFER, OfferState
from offers.rules import Technology

CASE_SEARCH = ("resource__name", "seller__name", "=resource__code", "=reference", "=zone")
_NOT_SUBMITTED = "not_submitted"
_SEEN_STATES = [
    (_NOT_SUBMITTED, "Not submitted"),
    *(each for each in OfferState.choices if each[0] not in (OfferState.NOT_STARTED, OfferState.DRAFT)),
]


def searched(path: str) -> list[str]:
    """`CASE_SEARCH`, from something that has a case at `path`."""
    return [f"={path}{each[1:]}" if each[0] == "=" else path + each for each in CASE_SEARCH]


def names(path: str = "") -> dict[str, Column]:
    return {
        "resource": Column("Resource", f"{path}resource__name"),
        "seller": Column("Seller", f"{path}seller__name"),
    }


def technology(path: str = "") -> Column:
    return Column("Technology", f"{path}technology", choices=Technology.choices())


def seen_state(offer: Offer) -> str:
    """The monitor is not told of a draft, so no order or filter may set one apart."""
    return offer.state if offer.revision_id or offer.is_absent else _NOT_SUBMITTED


def seen_state_column(label: str, *, in_sql: bool = False) -> Column:
    """`in_sql` is for a query of offers; otherwise each row has a `case`."""
    is_seen = models.Q(revision__isnull=False) | models.Q(state__in=ABSENT_OFFER)
    state = models.Case(models.When(is_seen, "state"), default=models.Value(_NOT_SUBMITTED))
    return Column(
        label, state if in_sql else lambda row: seen_state(row.case.offer), Kind.RANKED, _SEEN_STATES
    )
