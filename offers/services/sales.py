"""Selling a share. The buyer gets the MW, and any final cap or floor, but none of the old owner's papers."""

from contextlib import suppress
from copy import copy
from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import day, number
from offers.models import Auction, Case, ConcernKind, Extension, Offer, Resource, Sale, live_request
from offers.models.resources import STANDING_FIELDS
from offers.models.workflow import RequestState
from offers.rules.calendar import Deadline
from offers.rules.filing import CLAIMS
from offers.rules.money import round_half_up
from offers.services import buyer_side, concerns, governing, inheritance, offers, setup
from offers.services.cases import locked, log, tell
from offers.services.screening import rescreen

_SEASONS = ("summer_mw", "winter_mw")
_MONITORS_FIGURES = (*CLAIMS, "net_eas_years", "posted_floor")
_DAYS_TO_CERTIFY = 15


def _share_of_buyer(sale: Sale) -> Resource | None:
    return Resource.objects.filter(unit=sale.resource.unit_id, seller=sale.buyer, is_retired=False).first()


def _require_fit(sale: Sale) -> None:
    resource = sale.resource
    if resource.is_retired:
        raise Refusal(f"{resource} is retired or sold already.")
    if sale.buyer_id == resource.seller_id:
        raise Misfit("buyer", "That seller owns it already.")
    agreed = resource.sales.filter(is_done=False).exclude(pk=sale.pk).aggregate(mw=Sum("mw"))["mw"] or 0
    if not 0 < sale.mw <= resource.icap_mw - agreed:
        raise Misfit("mw", f"The seller has {number(resource.icap_mw - agreed)} MW left to sell.")
    if not _share_of_buyer(sale) and sale.buyer.resources.filter(name__iexact=sale.name).exists():
        raise Misfit("name", f"{sale.buyer} has a resource of that name already.")


@transaction.atomic
def record(*, sale: Sale, by: User) -> Sale:
    """It takes effect on its date, in the auctions that are then still open."""
    require(by, Role.ADMINISTRATOR)
    setup.hold_shares()
    sale.resource.refresh_from_db()
    _require_fit(sale)
    sale.recorded_by = by
    sale.save()
    summary = (
        f"Recorded the sale of {number(sale.mw)} MW of {sale.resource} to {sale.buyer}, from "
        f"{day(sale.effective_on)}."
    )
    audit.record(by, "sale.recorded", summary, internal=True)
    if sale.effective_on <= timezone.localdate():
        _complete(sale)
    return sale


@transaction.atomic
def cancel(*, sale: Sale, by: User) -> None:
    require(by, Role.ADMINISTRATOR)
    setup.hold_shares()
    if not Sale.objects.filter(pk=sale.pk, is_done=False).delete()[0]:
        raise Refusal("The sale has taken effect. To undo it, record a sale back.")
    audit.record(
        by, "sale.cancelled", f"Cancelled the sale of {sale.resource} to {sale.buyer}.", internal=True
    )


def complete_due() -> None:
    """One that no longer fits stays on its resource's page, as overdue."""
    due = Sale.objects.filter(is_done=False, effective_on__lte=timezone.localdate())
    for pk in list(due.values_list("pk", flat=True)):
        with suppress(Refusal), transaction.atomic():
            setup.hold_shares()
            for sale in due.filter(pk=pk):
                _require_fit(sale)
                _complete(sale)


def _move(amount: Decimal, part: Decimal, whole: Decimal) -> Decimal:
    return round_half_up(amount * part / whole, 3)


def _shift(old: Resource | Case, new: Resource | Case, sale: Sale, whole: Decimal) -> None:
    """Move the sold part of each quantity. A blank season is the annual figure."""
    for name in (*_SEASONS, "icap_mw"):
        if getattr(old, name) is not None or getattr(new, name) is not None:
            had, has = (
                each.icap_mw if getattr(each, name) is None else getattr(each, name) for each in (old, new)
            )
            moved = _move(had, sale.mw, whole)
            setattr(old, name, had - moved)
            setattr(new, name, has + moved)


def _complete(sale: Sale) -> None:
    old, by = sale.resource, sale.recorded_by
    whole, is_all = old.icap_mw, sale.mw == old.icap_mw
    new = _share_of_buyer(sale) or Resource(
        seller=sale.buyer,
        name=sale.name,
        unit=old.unit,
        **{name: getattr(old, name) for name in (*STANDING_FIELDS, "code", "in_service_year", "plant")}
        | {"icap_mw": Decimal(0), "summer_mw": None, "winter_mw": None},
    )
    new.has_state_support |= old.has_state_support
    _shift(copy(old) if is_all else old, new, sale, whole)  # A retired resource keeps its last size.
    old.is_retired = is_all
    if not (is_all or old.unit.name):
        old.unit.name = f"{old.name} ({old.reference})"
        old.unit.save()
    sale.is_done = True
    for each in (old, new, sale):
        each.save()
    for case in Case.objects.open().filter(resource=old).order_by("pk"):
        _hand_over(locked(case), new, sale, whole)
    setup.open_cases(Auction.objects.open(), Resource.objects.filter(pk=new.pk))
    audit.record(by, "resource.sold", f"{number(sale.mw)} MW of {old} were sold.", seller_id=old.seller_id)
    audit.record(
        by, "resource.bought", f"{number(sale.mw)} MW of {new} were bought.", seller_id=new.seller_id
    )


def _hand_over(old: Case, resource: Resource, sale: Sale, whole: Decimal) -> None:
    existing = Case.objects.filter(auction=old.auction, resource=resource).first()
    new = locked(existing) if existing else _first_case(old, resource)
    new.has_position &= old.has_position
    _shift(old, new, sale, whole)
    old.share_mw, new.share_mw = whole - sale.mw, resource.icap_mw
    old.is_retired = not old.share_mw
    # Or a sale to an affiliate would lift a floor.
    are_affiliates = (
        bool(old.seller.group) and old.seller.group.casefold() == resource.seller.group.casefold()
    )
    new.has_state_support |= old.has_state_support
    new.has_buyer_side_power |= old.has_buyer_side_power and are_affiliates
    new.mopr_imposed_by = new.mopr_imposed_by or old.mopr_imposed_by
    final = inheritance.final_values(old)
    if passed := {slot: each for slot, each in final.items() if slot not in new.inherited}:
        new.predecessor = old
    contested = [slot for slot in final if existing and (slot not in passed or _has_submitted(new, slot))]
    new.inherited |= passed
    for case in (old, new):
        case.figures_version += 1
        case.save()
    if not existing:
        Offer.objects.create(case=new, auction=new.auction, seller_id=new.seller_id)
        if old.is_late_for(Deadline.CERTIFICATION) and old.must_certify and not old.missed_certifications:
            until = timezone.localdate() + timedelta(_DAYS_TO_CERTIFY)
            reason = "The resource was bought after the deadline."
            Extension.objects.create(
                case=new,
                deadline=Deadline.CERTIFICATION,
                until=until,
                reason=reason,
                granted_by=sale.recorded_by,
            )
    _raise_concerns(old, new, contested)
    if old.offer.stands:
        offers.end(old, "The offer ended with the sale.", None)
    _end_requests(old, new, is_all=not old.share_mw)
    since = day(sale.effective_on)
    for case, verb in ((old, "sold"), (new, "bought")):
        log(case, sale.recorded_by, f"case.{verb}", f"{number(sale.mw)} MW were {verb}, from {since}.")
        tell(case, None, "a sale has taken effect", monitor_too=False)
        rescreen(case=case, reason="A sale took effect")


def _has_submitted(case: Case, slot: str) -> bool:
    request = live_request(case, slot)
    return request is not None and request.revision_id is not None


def _raise_concerns(old: Case, new: Case, contested: list[str]) -> None:
    for slot in contested:
        message = (
            f"The MW that were bought had a final {slot}, but the buyer's own governs them once decided."
        )
        concerns.add(new, ConcernKind.SALE, message)
    if (review := buyer_side.review_of(old)) and not review.closed_at:
        message = "A buyer-side review of the old owner was open at the sale. Record any finding here too."
        concerns.add(new, ConcernKind.SALE, message)


def _first_case(old: Case, resource: Resource) -> Case:
    case = setup.new_case(old.auction, resource)
    case.has_position, case.icap_mw, case.summer_mw, case.winter_mw = True, Decimal(0), None, None
    case.election, case.assignee = governing.fallback_basis(old).value, old.assignee
    vars(case).update({name: getattr(old, name) for name in _MONITORS_FIGURES})
    return case


def _end_requests(old: Case, new: Case, *, is_all: bool) -> None:
    for request in old.requests.all():
        if request.state == RequestState.WITHDRAWN or (
            governing.is_final(request) and request.kind.slot in inheritance.SLOTS
        ):
            continue
        if request.revision:
            message = (
                f"The old owner's {request.limit} request was “{request.get_state_display()}” at "
                "the sale, and "
                "did not carry over. The buyer may need an extension to file its own."
            )
            concerns.add(new, ConcernKind.SALE, message)
        if is_all:
            request.state, request.review_version = RequestState.WITHDRAWN, request.review_version + 1
            request.save()
            log(
                old,
                None,
                "request.withdraw",
                f"The {request.limit} request ended with the sale.",
                request=request.reference,
            )
