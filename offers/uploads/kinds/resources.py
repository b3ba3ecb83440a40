"""The administrator's list of resources."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from django.urls import reverse

from msoc_review.accounts import services as accounts
from msoc_review.accounts.models import Role, Seller
from msoc_review.core.errors import Conflict
from msoc_review.core.templatetags.ui import number
from msoc_review.tables.columns import Column, parse_text, parse_yes_or_no
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import Row
from msoc_review.tables.values import parse_year, quoted
from offers.models import Resource
from offers.rules import Status, Technology
from offers.services import setup
from offers.services.sheets import RESOURCE_FIELDS, resource_row
from offers.sheets.offer_columns import offer_columns
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, Importer, Item, described, name_key

_AS_IN_OFFERS = ("technology", "zone", "status", "icap_mw", "summer_mw", "winter_mw")


class ResourceImporter(Importer):
    roles = (Role.ADMINISTRATOR,)
    purpose = "Add resources, or change their details."
    places = dict.fromkeys(("icap_mw", "summer_mw", "winter_mw"), 3)
    notes = (
        "One row for each resource, known by its seller and name. A blank cell leaves "
        "what is stored as it is.",
        "A new resource needs a technology, a zone and icap_mw, and joins every open auction. Those "
        "that are not listed stay as they are.",
    )
    help = {
        "code": "PJM's id for the resource.",
        "icap_mw": "For a shared unit, this seller's share.",
        "cleared_before": "For a new resource, yes unless it is planned.",
    }

    def columns(self) -> list[Column]:
        known = {column.name: replace(column, default=None) for column in offer_columns(self.parameters)}
        return [
            known["seller"],
            known["resource"],
            Column("code", partial(parse_text, max_length=40), ("resource id", "PJM id", "id")),
            *(replace(known[name], required=False) for name in _AS_IN_OFFERS),
            Column(
                "in_service_year",
                partial(parse_year, minimum=1880, maximum=2099),
                ("in service since",),
                unit="year",
            ),
            Column("cleared_before", parse_yes_or_no),
            Column("retired", parse_yes_or_no),
        ]

    def choices(self) -> Mapping[str, Sequence[str]]:
        lists: dict[str, Sequence[str]] = {
            "technology": list(Technology),
            "zone": sorted(self.parameters.zones),
            "status": list(Status),
        }
        return lists | dict.fromkeys(("cleared_before", "retired"), ("yes", "no"))

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        return map(resource_row, Resource.objects.select_related("seller").order_by("seller__name", "name"))

    def _stored(self) -> dict[tuple[str, str], Resource]:
        return {
            (name_key(each.seller.name), name_key(each.name)): each
            for each in Resource.objects.select_related("seller")
        }

    def _seller(self, row: int, name: str) -> Seller | None:
        if name_key(name) not in self._sellers:
            hint = self.suggestion(name, (seller.name for seller in self._sellers.values() if seller.pk))
            if not self.options.get("create_sellers"):
                self.refuse(
                    f"{quoted(name)} is not a seller. "
                    f"{hint or 'Add it first, or tick the box that adds new sellers.'}",
                    row,
                    "seller",
                )
                return None
            self.warnings.append(
                Problem(f"{quoted(name)} will be added as a new seller. {hint}".strip(), row, "seller")
            )
            self._sellers[name_key(name)] = Seller(name=name)
        return self._sellers[name_key(name)]

    def _can_add(self, row: Row) -> bool:
        missing = [name for name in ("technology", "zone", "icap_mw") if row.values[name] is None]
        for name in missing:
            self.refuse(
                f"{quoted(row.values['resource'])} is a new resource, so it needs this.", row.number, name
            )
        if row.values["status"] == Status.PLANNED and row.values["cleared_before"]:
            self.refuse("A planned resource has not cleared before.", row.number, "cleared_before")
        return not missing

    def _plan(self, data: bytes) -> Iterator[Item]:
        rows, stored, seen = self.read(data), self._stored(), dict[tuple[str, str], Row]()
        self._sellers = {name_key(seller.name): seller for seller in Seller.objects.all()}
        self._before = {key: resource_row(resource) for key, resource in stored.items()}
        self._changed: list[Resource] = []
        for done, entry in enumerate(rows):
            self.progress(done / len(rows))
            row, values = entry
            key = (name_key(values["seller"]), name_key(values["resource"]))
            seller, before = self._seller(row, values["seller"]), self._before.get(key, {})
            if not (seller and self.is_whole(entry)) or self.is_repeat(seen, key, entry):
                continue
            if not (before or self._can_add(entry)):
                continue
            changed = {
                name: values[name] for name in RESOURCE_FIELDS if values[name] not in (None, before.get(name))
            }
            resource = stored.get(key) or Resource(
                seller=seller, name=values["resource"], cleared_before=values["status"] != Status.PLANNED
            )
            for name, value in changed.items():
                setattr(resource, RESOURCE_FIELDS[name], str(value) if isinstance(value, str) else value)
            if changed:
                self._changed.append(resource)
            detail = (
                described(before, changed)
                if before
                else f"{values['technology'].label}, {values['zone']}, {number(values['icap_mw'])} MW"
            )
            yield Item(
                row,
                seller.name,
                resource.name,
                NEW if not before else CHANGED if changed else UNCHANGED,
                detail,
                url=reverse("resource_edit", args=[resource.reference]) if before else "",
            )

    def apply(self, source: str) -> None:
        if {key: resource_row(resource) for key, resource in self._stored().items()} != self._before:
            raise Conflict("The resources changed while the sheet was being checked.")
        for seller in self._sellers.values():
            if seller.pk is None:
                accounts.save_seller(seller=seller, by=self.user)
        for resource in [each for each in self._changed if each.pk]:
            setup.save_resource(resource=resource, by=self.user)
        setup.add_resources(resources=[each for each in self._changed if each.pk is None], by=self.user)
