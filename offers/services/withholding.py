"""The withheld MW of an auction, with the resources that have no offer."""

from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from offers.models import Case
from offers.models.workflow import STANDING_OFFER
from offers.rules import Segment
from offers.rules.calendar import Deadline
from offers.rules.filing import Filing
from offers.rules.money import ZERO
from offers.rules.must_offer import withholding
from offers.services import terms


class Shortfall(NamedTuple):
    case: Case
    offered_mw: Decimal  # In annual blocks.
    excepted_mw: Decimal | None
    withheld_mw: Decimal
    not_yet_offered_mw: Decimal  # With no offer, while the window is open.


def shortfall(case: Case) -> Shortfall:
    """On today's figures, which a stored screening follows within moments."""
    offer = terms.offer_input(case, terms.submitted_filing(case) if case.offer.stands else Filing())
    short = ZERO if case.is_retired else withholding(offer).mw
    counts = case.offer.stands or case.is_late_for(Deadline.OFFER)
    offered = offer.offered_mw(Segment.ANNUAL)
    return Shortfall(case, offered, offer.excepted_mw, short if counts else ZERO, ZERO if counts else short)


def shortfalls(cases: QuerySet[Case]) -> list[Shortfall]:
    """Withheld MW first, the largest first."""
    suspects = cases.filter(Q(offer__is_short=True) | ~Q(offer__state__in=STANDING_OFFER))
    found = map(shortfall, suspects.in_full().defer("offer__screening__result").order_by("pk").iterator(500))  # type: ignore[attr-defined]
    short = [each for each in found if each.withheld_mw or each.not_yet_offered_mw]
    return sorted(short, key=lambda each: (-each.withheld_mw, -each.not_yet_offered_mw))
