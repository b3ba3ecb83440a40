"""What a change would do to the cases that it reaches, worked out before anything is stored."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from offers.models import Auction, Case
from offers.models.workflow import RequestState
from offers.rules import ParameterSet
from offers.rules.filing import Filing
from offers.services import limits, parameters, screening, terms


class Standing(NamedTuple):
    cap: Decimal | None
    floor: Decimal | None
    competitive: Decimal | None
    verdict: str


class Effect(NamedTuple):
    case: Case
    before: Standing
    after: Standing
    undoes_decision: bool
    notes: list[str]


def _state(case: Case, figures: ParameterSet) -> tuple[Standing, list[object], set[str]]:
    filing = terms.submitted_filing(case) if case.offer.stands else Filing()
    result = screening.screen(case, filing, figures)
    first = result.limits[0]
    notes = {
        f"Its {request.noun} {'lapses' if request.is_unanswered else 'is open again'}."
        for request in case.requests.all()
        if request.is_unanswered
        or (request.state == RequestState.LAPSED and not case.is_late_for(request.response_deadline))
    }
    if case.missed_certifications:
        notes.add("It counts as having missed its certifications.")
    standing = Standing(first.cap.value, first.floor.value, first.competitive.value, result.outcome)
    return standing, result.grounds, notes


def of_auction(proposed: Auction) -> Iterator[Effect]:
    """`proposed` is a stored auction with changes that are not saved."""
    figures = parameters.current()
    for case in limits.listed(Case.objects.filter(auction=proposed.pk)):
        before, grounds, notes = _state(case, figures)
        case.auction = proposed
        after, new_grounds, new_notes = _state(case, figures)
        undoes = case.offer.is_screened and not case.offer.is_waiting and grounds != new_grounds
        if before != after or undoes or new_notes - notes:
            yield Effect(case, before, after, undoes, sorted(new_notes - notes))
