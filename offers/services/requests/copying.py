"""Starting a request from another: the resource's own from an earlier auction, or a sister unit's."""

from django.db.models import Q

from offers.models import Case, Request
from offers.models.workflow import RequestState
from offers.rules.requests import lines
from offers.rules.requests.claims import Values
from offers.services.requests import valuing


def sisters(case: Case) -> list[Request]:
    """The same seller's requests from costs in this auction. A consultant's other clients are no sisters."""
    methods = [method for method in valuing.methods_for(case) if method.uses_costs]
    found = (
        Request.objects.filter(case__auction=case.auction_id, case__seller=case.seller_id, method__in=methods)
        .exclude(Q(case=case) | Q(state=RequestState.WITHDRAWN))
        .select_related("case__resource")
        .order_by("case__resource__name", "pk")
    )
    return [each for each in found if each.working_claim.among((*lines.COSTS, *lines.PROJECTS))]


def from_sister(sister: Request) -> dict[str, Values]:
    """Revenues, factors, risk and blocks are each unit's own."""
    return dict(sister.working_claim.only((*lines.COSTS, lines.ESCALATION, *lines.PROJECTS)).lines)


def from_earlier(previous: Request, case: Case) -> dict[str, Values]:
    """Revenues, factors, simulations and quotes belong to their own year; a plant's costs, to its page."""
    claim, stale = previous.filed_claim, {line.key for line in (*lines.SET_ELSEWHERE, lines.FACTOR)}
    if previous.case.auction.start_year != case.auction.start_year:
        stale |= {lines.REVENUE.key, lines.BILATERAL.key}
        stale |= set() if claim.cpqr_basis == "formula" else {lines.CPQR.key}
    stale |= set() if valuing.has_block_caps(case) else {line.key for line in lines.BLOCKS}
    return {
        key: {name: text for name, text in values.items() if name != lines.RUN}
        for key, values in claim.lines.items()
        if key not in stale
    }
