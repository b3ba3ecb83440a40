"""Creating and changing auctions and resources. Each open auction has a case for each resource."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from django.db import models, transaction
from django.db.models import F

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.core.forms import typed
from offers.models import Auction, Case, Offer, Resource
from offers.models.auctions import STANDING_FIELDS
from offers.rules import AuctionKind
from offers.services.cases import log
from offers.services.screening import rescreen, rescreen_later


def _changes(record: models.Model) -> dict[str, str]:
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
    return typed(value) if isinstance(value, Decimal) else "none" if value in (None, "") else str(value)


def _open_cases(auctions: Iterable[Auction], resources: models.QuerySet[Resource]) -> None:
    for auction in auctions:
        cases = Case.objects.bulk_create(
            Case(
                auction=auction,
                resource=resource,
                seller_id=resource.seller_id,
                **{name: getattr(resource, name) for name in STANDING_FIELDS},
            )
            for resource in resources.filter(is_retired=False).exclude(cases__auction=auction)
        )
        Offer.objects.bulk_create(
            Offer(case=case, auction=auction, seller_id=case.seller_id) for case in cases
        )


@transaction.atomic
def save_auction(*, auction: Auction, by: User) -> Auction:
    require(by, Role.ADMINISTRATOR)
    twin = Auction.objects.filter(start_year=auction.start_year, kind=auction.kind).exclude(pk=auction.pk)
    if twin.exists():
        raise Refusal(f"The {auction.title} exists already.")
    if auction.last_revenue_year is None:
        base = (
            Auction.objects.filter(start_year=auction.start_year, kind=AuctionKind.BRA)
            .exclude(pk=auction.pk)
            .first()
        )
        auction.last_revenue_year = base.last_revenue_year if base else auction.window_opens.year - 1
    if auction.pk is None:
        auction.save()
        audit.record(by, "auction.created", f"Created the {auction.title}.")
    elif changes := _changes(auction):
        if changes.keys() & {"start_year", "kind"}:
            raise Refusal("An auction's delivery year and kind cannot change.")
        auction.save()
        audit.record(by, "auction.changed", f"Changed the {auction.title}: {'; '.join(changes.values())}.")
        if "certification_due" in changes:
            auction.cases.update(missed_certifications_noted=False)
        rescreen_later(auction.cases.all(), "The auction's settings changed")
    if auction.is_open:
        _open_cases([auction], Resource.objects.all())
    return auction


@transaction.atomic
def add_resources(*, resources: Sequence[Resource], by: User) -> None:
    require(by, Role.ADMINISTRATOR)
    added = Resource.objects.bulk_create(resources, batch_size=200)
    audit.append(
        audit.event(by, "resource.created", f"Added the resource {each}.", seller_id=each.seller_id)
        for each in added
    )
    if added:
        _open_cases(Auction.objects.open(), Resource.objects.filter(pk__gte=min(each.pk for each in added)))


@transaction.atomic
def save_resource(*, resource: Resource, by: User) -> Resource:
    """A change reaches the auctions that are still open. Closed ones keep the resource as it was."""
    require(by, Role.ADMINISTRATOR)
    twin = Resource.objects.filter(seller=resource.seller_id, name__iexact=resource.name)
    if twin.exclude(pk=resource.pk).exists():
        raise Refusal(f"{resource.seller} has a resource named {resource.name} already.")
    if resource.pk is None:
        add_resources(resources=[resource], by=by)
    elif changes := _changes(resource):
        if "seller" in changes:
            raise Refusal("A resource cannot change sellers, since its history is the old owner's secret.")
        resource.save()
        summary = f"Changed the resource {resource}: {'; '.join(changes.values())}."
        audit.record(by, "resource.changed", summary, seller_id=resource.seller_id)
        standing = {name: getattr(resource, name) for name in STANDING_FIELDS if name in changes}
        for case in Case.objects.open().filter(resource=resource):
            Case.objects.filter(pk=case.pk).update(figures_version=F("figures_version") + 1, **standing)
            log(case, by, "case.resource_changed", summary)
            rescreen(case=case, reason="The resource's details changed")
        _open_cases(Auction.objects.open(), Resource.objects.filter(pk=resource.pk))
    return resource
