"""A plant's costs: entered once, and put into each unit's draft request with that unit's part."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.forms import typed
from msoc_review.core.templatetags.ui import number, percent
from offers.models import Case, PlantCosts, live_request
from offers.rules.requests import lines
from offers.rules.requests.claims import Values
from offers.rules.requests.lines import Method
from offers.services import cases
from offers.services.requests import drafting, moves

PLANT_LINES = (*lines.PLANT_COSTS, lines.ESCALATION)


class Allocated(NamedTuple):
    case: Case
    why_not: str  # Why its part is in no request.


def units_of(case: Case) -> list[Case]:
    """The seller's own, in the case's plant and auction."""
    plant = case.resource.plant
    same = Case.objects.in_full().filter(
        auction=case.auction, seller=case.seller, resource__plant__iexact=plant
    )
    return list(same.filter(is_retired=False).order_by("pk")) if plant else []


def costs_of(case: Case) -> PlantCosts:
    key = {"auction": case.auction, "seller": case.seller, "plant": case.resource.plant.casefold()}
    return PlantCosts.objects.filter(**key).first() or PlantCosts(**key)


def _parts(units: list[Case], shares: Mapping[str, Decimal]) -> dict[str, Values]:
    """As a quotient and never a rounded amount, so that the parts add up to the plant's total exactly."""
    whole, plant = sum((each.unit_mw for each in units), Decimal(0)), units[0].resource.plant
    if not shares:
        note = f"{plant}, by ICAP MW"
        return {
            each.reference: {"part": typed(each.unit_mw), "whole": typed(whole), "note": note}
            for each in units
        }
    if shares.keys() != {each.reference for each in units}:
        raise Misfit("allocation", "Give every unit a share, or allocate by ICAP.")
    if (total := sum(shares.values())) != 1:
        raise Misfit("allocation", f"The shares add up to {percent(total)}, and must add up to 100%.")
    return {
        each.reference: {
            "part": typed(shares[each.reference] * 100),
            "whole": "100",
            "note": (
                f"{plant}, by stated shares. The unit is {number(each.unit_mw)} of its {number(whole)} MW."
            ),
        }
        for each in units
    }


@transaction.atomic
def save(
    *, case: Case, values: Mapping[str, Values], shares: Mapping[str, Decimal], version: int, by: User
) -> list[Allocated]:
    """With no `shares`, the costs go by ICAP. Nothing is submitted."""
    require(by, Role.SELLER, seller_id=case.seller_id)
    units = [cases.locked(each) for each in units_of(case)]
    if not units:
        raise Refusal("This resource is not recorded as part of a plant.")
    costs, parts = costs_of(case), _parts(units, shares)
    cases.require_version(version, costs.version, "The plant's costs")
    costs.lines = {line.key: values[line.key] for line in PLANT_LINES if values.get(line.key)}
    costs.shares, costs.version = {key: typed(share) for key, share in shares.items()}, costs.version + 1
    costs.save()
    has_costs = any(line.key in costs.lines for line in lines.PLANT_COSTS)
    cleared: dict[str, Values] = {line.key: {} for line in (*lines.PLANT_COSTS, lines.PLANT)}
    return [
        Allocated(
            each,
            _allocate(
                each,
                cleared | costs.lines | ({lines.PLANT.key: parts[each.reference]} if has_costs else {}),
                by,
            ),
        )
        for each in units
    ]


def _allocate(case: Case, values: Mapping[str, Values], by: User) -> str:
    """Into its requests from costs. With none, a cap request is started."""
    live = [each for slot in ("cap", "floor") if (each := live_request(case, slot))]
    requests = [each for each in live if each.kind.uses_costs and not each.adopts_id]
    try:
        if not requests and values[lines.PLANT.key]:
            drafting.require_startable(case, Method.ACR)
            requests = [drafting.start(case=case, method=Method.ACR, by=by)]
        for request in requests:
            if request.working_claim.with_lines(values) != request.working_claim:
                moves.check(request, "edit", by)
                drafting.store_lines(request, values, by)
    except Refusal as refusal:
        return str(refusal)
    return ""
