"""Creating and changing auctions and resources. Each open auction has a case for each resource."""

from collections.abc import Iterable, Sequence
from copy import copy
from decimal import Decimal

from django.db import models, transaction
from django.db.models import F

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.core.forms import typed
from offers.models import Auction, Case, Offer, OfferRevision, Resource, Unit
from offers.models.resources import STANDING_FIELDS
from offers.rules import AuctionKind
from offers.services import units
from offers.services.cases import log
from offers.services.screening import rescreen, rescreen_later

NO_REOPENING = (
    "The offer window has closed, and nothing reopens it. To correct the record, upload the offer as it was "
    "filed with PJM."
)


def changes_of(record: models.Model) -> dict[str, str]:
    """For each field that differs from the database, a phrase for the audit log."""
    before = type(record)._default_manager.get(pk=record.pk)
    pairs = {
        field: (getattr(before, field.attname), getattr(record, field.attname))
        for field in record._meta.fields
    }
    return {
        field.name: f"{field.verbose_name} from {_shown(old)} to {_shown(new)}"
        for field, (old, new) in pairs.items()
        if old != new
    }


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return typed(value) if isinstance(value, Decimal) else "none" if value in (None, "") else str(value)


def new_case(auction: Auction, resource: Resource) -> Case:
    """A base auction's position starts as the share. An incremental auction's has to be loaded."""
    case = Case(
        auction=auction,
        resource=resource,
        seller_id=resource.seller_id,
        unit_mw=resource.unit.icap_mw,
        share_mw=resource.icap_mw,
        **{name: getattr(resource, name) for name in STANDING_FIELDS},
    )
    if not auction.is_base:
        case.has_position, case.icap_mw, case.summer_mw, case.winter_mw = False, Decimal(0), None, None
    return case


def open_cases(auctions: Iterable[Auction], resources: models.QuerySet[Resource]) -> None:
    for auction in auctions:
        joining = resources.filter(is_retired=False).exclude(cases__auction=auction).select_related("unit")
        cases = Case.objects.bulk_create(new_case(auction, resource) for resource in joining)
        Offer.objects.bulk_create(
            Offer(case=case, auction=auction, seller_id=case.seller_id) for case in cases
        )


def settle_revenue_year(auction: Auction) -> None:
    if auction.last_revenue_year is None:
        base = (
            Auction.objects.filter(start_year=auction.start_year, kind=AuctionKind.BRA)
            .exclude(pk=auction.pk)
            .first()
        )
        auction.last_revenue_year = base.last_revenue_year if base else auction.window_opens.year - 1


def require_no_reopening(proposed: Auction) -> None:
    """A seller that offers after the close may know the result. With no offer, a date can be mended."""
    was_closed = not Auction.objects.open().filter(pk=proposed.pk).exists()
    if proposed.is_open and was_closed and OfferRevision.objects.filter(case__auction=proposed).exists():
        raise Refusal(NO_REOPENING)


def store_changed_auction(auction: Auction, by: User) -> None:
    if not (changes := changes_of(auction)):
        return
    if changes.keys() & {"start_year", "kind"}:
        raise Refusal("An auction's delivery year and kind cannot change.")
    require_no_reopening(auction)
    auction.save()
    audit.record(by, "auction.changed", f"Changed the {auction.title}: {'; '.join(changes.values())}.")
    auction.offers.update(close_noted=False)
    if "certification_due" in changes:
        auction.cases.update(missed_certifications_noted=False)
    rescreen_later(auction.cases.all(), "The auction's settings changed")


@transaction.atomic
def save_auction(*, auction: Auction, by: User) -> Auction:
    require(by, Role.ADMINISTRATOR)
    twin = Auction.objects.filter(start_year=auction.start_year, kind=auction.kind).exclude(pk=auction.pk)
    if twin.exists():
        raise Refusal(f"The {auction.title} exists already.")
    settle_revenue_year(auction)
    if auction.pk is None:
        auction.save()
        audit.record(by, "auction.created", f"Created the {auction.title}.")
        open_cases([auction], Resource.objects.all())  # Even after its window, to take PJM's records.
    else:
        store_changed_auction(auction, by)
    if auction.is_open:
        open_cases([auction], Resource.objects.all())
    return auction


@transaction.atomic
def store_resources(*, resources: Sequence[Resource], by: User) -> None:
    """`units.arrange` has placed them. A change reaches open auctions; closed ones keep what they had."""
    require(by, Role.ADMINISTRATOR)
    their_units = list({id(each.unit): each.unit for each in resources}.values())
    resized = [(unit, changes) for unit in their_units if unit.pk and (changes := changes_of(unit))]
    for unit, _ in resized:
        unit.save()
    Unit.objects.bulk_create([unit for unit in their_units if unit.pk is None], batch_size=200)
    new = [each for each in resources if each.pk is None]
    for resource in resources:
        resource.unit_id = resource.unit.pk
    pending = [(each, changes_of(each), Resource.objects.get(pk=each.pk)) for each in resources if each.pk]
    for resource, changes, before in pending:
        _change(resource, changes, before, by)
    added = Resource.objects.bulk_create(new, batch_size=200)
    audit.append(
        audit.event(by, "resource.created", f"Added the resource {each}.", seller_id=each.seller_id)
        for each in added
    )
    if added:
        open_cases(Auction.objects.open(), Resource.objects.filter(pk__gte=min(each.pk for each in added)))
    for resource, changes, _ in pending:
        if facts := {name: getattr(resource, name) for name in units.UNIT_FACTS if name in changes}:
            _share_facts(resource, facts, by)
    for _, changes in resized:
        audit.record(by, "unit.changed", f"Changed a unit: {'; '.join(changes.values())}.", internal=True)
    for unit in [unit for unit, _ in resized] + [
        each.unit for each, changes, _ in pending if "unit" in changes
    ]:
        _follow_size(unit, by)


def _change(resource: Resource, changes: dict[str, str], before: Resource, by: User) -> None:
    if "seller" in changes:
        raise Refusal(
            "A resource cannot change sellers, since its history is the old owner's secret. Record a sale."
        )
    if not changes:
        return
    resource.save()
    told = [text for name, text in changes.items() if name != "unit"] or ["its unit"]
    summary = f"Changed the resource {resource}: {'; '.join(told)}."
    audit.record(by, "resource.changed", summary, seller_id=resource.seller_id)
    for case in Case.objects.open().filter(resource=resource).select_related("auction"):
        fields = {name: getattr(resource, name) for name in STANDING_FIELDS if name in changes}
        if not case.auction.is_base:
            fields = {name: value for name, value in fields.items() if name not in ("summer_mw", "winter_mw")}
        if "icap_mw" in changes:  # A position that was loaded stays, as far as it still fits.
            follows = case.auction.is_base and case.icap_mw == before.icap_mw
            position = resource.icap_mw if follows else min(case.icap_mw, resource.icap_mw)
            fields |= {"share_mw": resource.icap_mw, "icap_mw": position}
        _update(case, fields, summary, by)
    open_cases(Auction.objects.open(), Resource.objects.filter(pk=resource.pk))


def _update(case: Case, fields: dict[str, object], summary: str, by: User) -> None:
    Case.objects.filter(pk=case.pk).update(figures_version=F("figures_version") + 1, **fields)
    log(case, by, "case.resource_changed", summary)
    rescreen(case=case, reason="The resource's details changed")


def _share_facts(changed: Resource, facts: dict[str, object], by: User) -> None:
    for other in changed.unit.resources.filter(is_retired=False).exclude(pk=changed.pk):
        before = copy(other)
        vars(other).update(facts)
        _change(other, changes_of(other), before, by)


def _follow_size(unit: Unit, by: User) -> None:
    for case in Case.objects.open().filter(resource__unit=unit).exclude(unit_mw=unit.icap_mw):
        _update(case, {"unit_mw": unit.icap_mw}, f"The whole unit is now {typed(unit.icap_mw)} MW.", by)


@transaction.atomic
def add_resources(*, resources: Sequence[Resource], by: User) -> None:
    """Each is a whole unit."""
    for resource in resources:
        resource.unit = Unit(icap_mw=resource.icap_mw)
    store_resources(resources=resources, by=by)


@transaction.atomic
def save_resource(*, resource: Resource, placing: units.Placing | None = None, by: User) -> Resource:
    require(by, Role.ADMINISTRATOR)
    hold_shares()
    twin = Resource.objects.filter(seller=resource.seller_id, name__iexact=resource.name)
    if twin.exclude(pk=resource.pk).exists():
        raise Refusal(f"{resource.seller} has a resource named {resource.name} already.")
    for _, misfit in units.arrange([(resource, placing or units.Placing())]):
        raise misfit
    store_resources(resources=[resource], by=by)
    return resource


def hold_shares() -> None:
    """Changes to shares take turns, so that two cannot each fit and together exceed a unit."""
    list(Unit.objects.select_for_update().order_by("pk")[:1])
