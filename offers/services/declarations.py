"""What a seller declares for one resource or many: its cap election."""

from collections.abc import Iterator, Sequence

from django.db import transaction

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from offers.models import Auction, Case, ConcernKind, live_request
from offers.rules import AuctionKind, CapBasis
from offers.rules.calendar import Deadline
from offers.services import concerns
from offers.services.cases import event, locked, require_in_time, save_all
from offers.services.screening import rescreen


def electable(auction: Auction) -> list[CapBasis]:
    """The other bases need a request, and the monitor's review."""
    in_ia3 = [CapBasis.BRA_PRICE] if auction.kind == AuctionKind.IA3 else []
    return [CapBasis.DEFAULT, *in_ia3, CapBasis.NONE]


def own(cases: Sequence[Case], by: User) -> Iterator[Case]:
    for case in sorted(cases, key=lambda each: each.pk):  # One order of locking, so no deadlock.
        require(by, Role.SELLER, seller_id=case.seller_id)
        yield locked(case)


def require_electable(case: Case) -> None:
    require_in_time(case, Deadline.REQUEST, "change the election")
    if (request := live_request(case, "cap")) and request.is_answered:
        raise Refusal(
            f"You have responded on the cap of {case.resource.name}, so its election cannot change."
        )


def store_elections(cases: Sequence[Case], by: User, origin: str = "") -> None:
    """Save each case's `election`. The caller holds the locks, and screens the offers again."""
    save_all(cases, ["election"])
    for case in cases:
        if case.is_late_for(Deadline.OFFER):
            concerns.add(
                case, ConcernKind.AFTER_CLOSE, f"{by} recorded a cap election after the window closed."
            )
    audit.append(
        event(
            case,
            by,
            "case.elected",
            f"Changed the cap election to “{CapBasis(case.election).label}”{origin}.",
            basis=case.election,
        )
        for case in cases
    )


@transaction.atomic
def elect(*, cases: Sequence[Case], basis: CapBasis, by: User) -> int:
    """Returns how many elections changed. Resources that have no cap are passed over."""
    changed = 0
    for case in own(cases, by):
        if not case.is_capped or case.election == basis:
            continue
        if basis not in electable(case.auction):
            raise Refusal(f"“{basis.label}” cannot be elected in this auction.")
        require_electable(case)
        case.election = basis.value
        store_elections([case], by)
        rescreen(case=case, reason="The cap election changed")
        changed += 1
    return changed
