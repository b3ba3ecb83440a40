"""A plant's units are submitted one by one, and must not claim more than its costs between them."""

from decimal import Decimal

from msoc_review.accounts.models import Seller
from msoc_review.core.errors import Refusal
from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import percent
from offers.models import Request
from offers.models.workflow import ON_FILE
from offers.rules.requests import lines
from offers.rules.requests.checks import Flag
from offers.rules.requests.claims import Claim


def _sisters(request: Request) -> list[Request]:
    """The submitted requests of the plant's other units that claim its costs."""
    case = request.case
    if lines.PLANT.key not in request.draft:
        return []
    Seller.objects.select_for_update().get(pk=case.seller_id)  # Two units' submissions take turns.
    others = Request.objects.in_full().filter(
        case__auction=case.auction,
        case__seller=case.seller,
        case__resource__plant__iexact=case.resource.plant,
        limit=request.limit,
        state__in=ON_FILE,
    )
    return [each for each in others.exclude(pk=request.pk) if lines.PLANT.key in each.filed_claim.lines]


def require_fit(request: Request) -> None:
    sisters = _sisters(request)
    if request.working_claim.plant_share + sum(each.filed_claim.plant_share for each in sisters) > 1:
        names = ", ".join(each.case.resource.name for each in sisters)
        raise Refusal(
            f"With what is submitted for {names}, the units would claim more than all of the plant's costs. "
            "Submit the revisions that lower a part first."
        )


def _totals(claim: Claim) -> list[Decimal]:
    return [claim.amount(line, "total") * claim.amount(line, "avoidable") for line in lines.PLANT_COSTS]


def flags(request: Request) -> list[Flag]:
    sisters, own = _sisters(request), request.working_claim
    found = [
        Flag(
            "plant_totals",
            lines.PLANT.key,
            f"The plant's costs differ from those filed for {each.case.resource}.",
        )
        for each in sisters
        if _totals(each.filed_claim) != _totals(own)
    ]
    # A floor is understated by parts that leave some of the plant's costs to no unit.
    claimed = round(own.plant_share + sum(each.filed_claim.plant_share for each in sisters), 9)
    if sisters and claimed < 1:
        message = (
            f"With {counted(len(sisters), 'other unit')}, the parts filed add up to only {percent(claimed)}."
        )
        found.append(Flag("plant_parts", lines.PLANT.key, message))
    return found
