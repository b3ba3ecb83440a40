"""Which caps, floor and exception govern a case, given where its requests stand."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from msoc_review.core.templatetags.ui import day
from offers.models import Case, PjmOutcome, Request, live_request
from offers.models.workflow import OPEN_REQUEST, RequestState
from offers.rules import CapBasis, Determined, Mopr, OfferInput
from offers.rules.inputs import Export
from offers.rules.records import Stored, from_record
from offers.rules.requests.lines import SLOTS
from offers.rules.requests.results import Schedule, is_priced, prices
from offers.rules.requests.schedules import with_caps


class Governing(Stored, frozen=True):
    """It holds no cost and names no paper, so a buyer can inherit it."""

    schedule: Schedule  # Empty for a floor that is only a commitment on top of the default.
    source: str
    competitive: Decimal | None = None
    committed: Decimal | None = None
    is_provisional: bool = False

    def caps(self, position: Decimal) -> list[tuple[Decimal, Determined]]:
        """The first stretch is what the later ones leave of today's position."""
        later = [each.mw for each in self.schedule[1:]]
        sizes = [max(position - sum(later), Decimal(0)), *later]
        return [
            (mw, Determined(value, self.source, self.competitive, self.is_provisional))
            for mw, value in zip(sizes, prices(self.schedule), strict=True)
        ]


def governing(request: Request | None) -> Governing | None:
    """None when the default governs: before a decision, or after denial, silence, rejection or withdrawal."""
    if request is None or request.revision is None or request.state == RequestState.WITHDRAWN:
        return None
    schedules, determination = request.schedules, request.determination
    valued = determination.compared.monitors if determination else request.revision.valued
    if request.pjm_outcome or request.state == RequestState.PJM_DECIDED:
        schedule, source = schedules.pjm, f"PJM's decision of {day(request.pjm_decided_on)}"
    elif determination and request.state != RequestState.LAPSED and not request.is_unanswered:
        standing = "as agreed" if is_final(request) else "not yet final"
        schedule = schedules.determined
        source = f"The monitor's determination of {day(determination.decided_at)}, {standing}"
    else:
        return None
    committed = schedules.committed[0].value if request.limit == "floor" and schedules.committed else None
    if not schedule and committed is None:
        return None
    return Governing(
        schedule,
        f"{source} (request {request.reference})",
        valued.competitive if determination else None,
        committed,
        valued.is_provisional and request.pjm_outcome != PjmOutcome.OTHER,
    )


def is_final(request: Request) -> bool:
    return request.state in (RequestState.AGREED, RequestState.PJM_DECIDED, RequestState.COMMITTED)


def in_force(case: Case) -> dict[str, Governing]:
    """By slot. What came with a sale stands unless the case has its own."""
    inherited = {slot: from_record(Governing, each) for slot, each in case.inherited.items()}
    return inherited | {slot: each for slot in SLOTS if (each := governing(live_request(case, slot)))}


def requested(case: Case) -> dict[str, Governing]:
    """What the seller asked for, while that is still open and is not what governs."""
    return {
        request.kind.slot: Governing(asked, f"As requested (request {request.reference})")
        for request in case.requests.all()
        if request.state in OPEN_REQUEST and not request.is_unanswered
        if is_priced(asked := request.schedules.requested) and asked != request.schedules.determined
    }


def fallback_basis(case: Case) -> CapBasis:
    """Filing a request earns the default cap, as an election would have."""
    has_filed = any(request.limit == "cap" and request.revision_id for request in case.requests.all())
    return CapBasis.DEFAULT if has_filed and case.election == CapBasis.NONE else CapBasis(case.election)


def governed(offer: OfferInput, by: Mapping[str, Governing]) -> OfferInput:
    if cap := by.get("cap"):
        caps = cap.caps(offer.icap_mw)
        blocks = with_caps(offer.blocks, caps)
        offer = replace(offer, cap_basis=CapBasis.UNIT_SPECIFIC, determined_cap=caps[0][1], blocks=blocks)
    if export := by.get("export"):
        mw, [price] = export.schedule[0].mw, prices(export.schedule)
        offer = replace(offer, export=Export(mw, Determined(price, export.source, price)))
        if mw >= offer.icap_mw and not cap:  # No MW are left for the default cap.
            offer = replace(
                offer, cap_basis=CapBasis.OPPORTUNITY_COST, determined_cap=Determined(price, export.source)
            )
    if (floor := by.get("floor")) and offer.mopr is not Mopr.NO:
        origins = {**offer.origins, "committed_floor": "The seller's commitment"}
        offer = replace(offer, committed_floor=floor.committed, origins=origins)
        if floor.schedule:
            offer = replace(
                offer,
                mopr_floor=floor.schedule[0].value,
                origins={**origins, "mopr_floor": floor.source},
                provisional=frozenset(["mopr_floor"] if floor.is_provisional else []),
            )
    if exception := by.get("exception"):
        offer = replace(
            offer, excepted_mw=exception.schedule[0].value, must_offer_exception=f"{exception.source}."
        )
    return offer
