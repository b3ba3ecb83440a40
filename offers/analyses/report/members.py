"""The cases of a report, each read once. Nothing is read from a draft."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from offers.models import Case, live_request
from offers.models.workflow import OPEN_REQUEST
from offers.rules import Block, ParameterSet, Status, Technology
from offers.rules.analyses.auction_report import Entry, cap_type
from offers.rules.money import ZERO
from offers.rules.must_offer import OUTCOMES
from offers.services import governing, limits, parameters, terms
from offers.services.withholding import Shortfall, shortfall

NO_OFFER = "No offer"


class Member(NamedTuple):
    case: Case
    entry: Entry
    limits: limits.CaseLimits
    blocks: Sequence[Block]  # Of the offer that stands.
    shortfall: Shortfall | None  # None where the offer covers its position.

    @property
    def withheld_mw(self) -> Decimal:
        return self.shortfall.withheld_mw if self.shortfall else ZERO

    @property
    def stake(self) -> Decimal:
        """A withdrawn offer keeps its last stake, which no longer counts."""
        return (self.case.offer.stake if self.case.offer.is_screened else None) or ZERO

    @property
    def lowest_price(self) -> Decimal | None:
        return min((block.price for block in self.blocks), default=None)

    @property
    def highest_price(self) -> Decimal | None:
        return max((block.price for block in self.blocks), default=None)


def of_cases(cases: QuerySet[Case]) -> list[Member]:
    """By seller and name. A retired resource counts only while it has an offer.

    No offer is screened again: verdicts and stakes are the stored ones, on which the decisions rest.
    """
    figures, members = parameters.current(), []
    for case in limits.listed(cases):
        if case.offer.stands or not case.is_retired:
            blocks = terms.submitted_filing(case).blocks if case.offer.stands else ()
            short = shortfall(case) if case.offer.is_short or not case.offer.stands else None
            entry = _entry(case, blocks, figures)
            members.append(Member(case, entry, limits.of_case(case, figures), blocks, short))
    return members


def _entry(case: Case, blocks: Sequence[Block], figures: ParameterSet) -> Entry:
    year, offer = case.auction.delivery_year, case.offer
    request = live_request(case, "cap") or live_request(case, "export")
    counts = request and (
        governing.governing(request) or (request.state in OPEN_REQUEST and not request.is_unanswered)
    )
    regime = figures.get(year, "cap_regime")
    kind = cap_type(
        status=Status(case.status),
        technology=Technology(case.technology),
        claim=request.filed_claim if request and counts else None,
        basis=governing.fallback_basis(case),
        regime=str(regime.value) if regime else None,
        prices=[block.price for block in blocks],
    )
    return Entry(
        kind.label,
        OUTCOMES.get(offer.outcome, NO_OFFER),
        figures.lda(year, case.place) or "Not on file",
        Technology(case.technology).label,
        case.icap_mw,
        offer.offered_mw if offer.stands else None,
    )
