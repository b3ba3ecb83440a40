"""Joint owners: one files the unit's costs, and the others may adopt that filing without seeing it."""

from django.db import transaction
from django.db.models import QuerySet

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from offers.models import Case, Request, Unit
from offers.models.workflow import ON_FILE
from offers.rules.requests.lines import ADOPTED, Method
from offers.services import cases
from offers.services.requests import drafting, moves, valuing


def _co_owners_cases(case: Case) -> QuerySet[Case]:
    owners = Case.objects.filter(auction=case.auction, resource__unit=case.resource.unit_id, is_retired=False)
    return owners.exclude(pk=case.pk)


def on_offer(case: Case, method: Method) -> Request | None:
    """A co-owner's filing. The caller shows nothing of it but `valuing.shared_figures`."""
    shared = Request.objects.in_full().filter(is_shared=True, method=method, state__in=ON_FILE)
    return shared.filter(case__in=_co_owners_cases(case)).first()


def obstacle_to_sharing(request: Request) -> str:
    if not request.kind.uses_costs or request.adopts_id or not _co_owners_cases(request.case).exists():
        return "Only your own cost filing for a unit with other owners can be shared."
    if request.state not in ON_FILE or request.case.is_retired:
        return "Submit the request before you share it."
    if request.is_shared or on_offer(request.case, request.kind):
        return "The unit has a shared cost filing already."
    return ""


@transaction.atomic
def share(*, request: Request, by: User) -> Request:
    """For good: stopping it would tell the filer whether a rival had adopted it."""
    require(by, Role.SELLER, seller_id=request.case.seller_id)
    Unit.objects.select_for_update().get(pk=request.case.resource.unit_id)
    request = moves.locked(request)
    if obstacle := obstacle_to_sharing(request):
        raise Refusal(obstacle)
    request.is_shared = True
    request.save()
    summary = "Shared the gross ACR and net revenue per MW with the unit's other owners."
    cases.log(request.case, by, "request.share", summary, request=request.reference)
    for other in _co_owners_cases(request.case):
        cases.tell(other, None, "a co-owner's cost filing can be adopted", monitor_too=False)
    return request


@transaction.atomic
def adopt(*, case: Case, method: Method, by: User) -> Request:
    request = drafting.start(case=case, method=method, by=by)
    request.adopts = on_offer(request.case, method)
    if request.adopts is None:
        raise Refusal("No co-owner has shared a cost filing for this unit.")
    drafting.store_lines(request, {ADOPTED.key: valuing.shared_figures(request.adopts)}, by)
    return request
