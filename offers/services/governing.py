"""Which cap and floor govern a case, given where its requests stand."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from msoc_review.core.templatetags.ui import day
from offers.models import Case, Request
from offers.models.workflow import OPEN_REQUEST, RequestState
from offers.rules import CapBasis, Determined, Mopr, OfferInput
from offers.rules.requests.lines import Method
from offers.rules.requests.results import Schedule, is_priced
from offers.rules.requests.schedules import with_caps


class Governing(NamedTuple):
    request: Request
    schedule: Schedule
    source: str

    def caps(self) -> list[tuple[Decimal, Determined]]:
        determination = self.request.determination
        level = determination.compared.monitors.competitive if determination else None
        return [
            (each.mw, Determined(each.value, self.source, level))
            for each in self.schedule
            if each.value is not None
        ]


def governing(request: Request | None) -> Governing | None:
    """None when the default governs: before a determination, and after silence, rejection or withdrawal."""
    if request is None or request.determination is None or request.is_unanswered:
        return None
    decided = day(request.determination.decided_at)
    if request.state == RequestState.PJM_DECIDED and request.schedules.pjm:
        schedule, source = request.schedules.pjm, f"PJM's decision of {day(request.pjm_decided_on)}"
    elif request.state == RequestState.AGREED:
        schedule, source = (
            request.schedules.determined,
            f"The monitor's determination of {decided}, as agreed",
        )
    elif request.state in OPEN_REQUEST:
        schedule, source = (
            request.schedules.determined,
            f"The monitor's determination of {decided}, not yet final",
        )
    else:
        return None
    return Governing(request, schedule, f"{source} (request {request.reference})")


def requested(request: Request | None) -> Governing | None:
    """What the seller asked for, while that is still open and is not what governs."""
    if request is None or request.state not in OPEN_REQUEST or request.is_unanswered:
        return None
    if request.schedules.requested == request.schedules.determined or not is_priced(
        request.schedules.requested
    ):
        return None
    return Governing(request, request.schedules.requested, f"As requested (request {request.reference})")


def fallback_basis(case: Case) -> CapBasis:
    """Filing a request earns the default cap, as an election would have."""
    has_filed = any(request.limit == "cap" and request.revision_id for request in case.requests.all())
    return CapBasis.DEFAULT if has_filed and case.election == CapBasis.NONE else CapBasis(case.election)


def governed(offer: OfferInput, cap: Governing | None, floor: Governing | None) -> OfferInput:
    if cap:
        is_export = cap.request.method == Method.OPPORTUNITY_COST
        basis = CapBasis.OPPORTUNITY_COST if is_export else CapBasis.UNIT_SPECIFIC
        caps = cap.caps()
        offer = replace(
            offer, cap_basis=basis, determined_cap=caps[0][1], blocks=with_caps(offer.blocks, caps)
        )
    if floor and offer.mopr is not Mopr.NO:
        origins = {**offer.origins, "mopr_floor": floor.source}
        offer = replace(offer, mopr_floor=floor.schedule[0].value, origins=origins)
    return offer
