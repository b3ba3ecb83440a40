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
from msoc_review.tables.values import parse_number, parse_year, quoted
from offers.models import Resource
from offers.rules import Status, Technology
from offers.rules.inputs import MAX_MW
from offers.services import setup, units
from offers.services.sheets import RESOURCE_COLUMNS, RESOURCE_FIELDS, resource_row
from offers.services.units import Placing
from offers.sheets.offer_columns import offer_columns
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, Importer, Item, name_key
from offers.uploads.kinds.changes import described

_AS_IN_OFFERS = ("technology", "zone", "status", "icap_mw", "summer_mw", "winter_mw")


class ResourceImporter(Importer):
    roles = (Role.ADMINISTRATOR,)
    is_by_auction = False
    purpose = "Add resources, or change their details."
    places = dict.fromkeys(("icap_mw", "summer_mw", "winter_mw", "unit_mw"), 3)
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
        "lda": "Only where it is not the zone's.",
        "plant": "A seller enters the costs of one plant's units once.",
        "unit": "Only for a unit with several owners: give each share the same name.",
        "unit_mw": "The whole unit, if the seller has only part of it.",
        "group": "Sellers with the same group are affiliates.",
    }

    def columns(self) -> list[Column]:
        known = {column.name: replace(column, default=None) for column in offer_columns(self.parameters)}
        known["icap_mw"] = replace(known["icap_mw"], parse=partial(parse_number, above=0, maximum=MAX_MW))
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
            known["lda"],
            known["environmentally_limited"],
            Column("plant", aliases=("plant name",)),
            Column("unit", partial(parse_text, max_length=220), ("shared unit",)),
            replace(known["icap_mw"], name="unit_mw", aliases=("unit ICAP", "whole unit MW"), required=False),
            known["group"],
        ]

    def choices(self) -> Mapping[str, Sequence[str]]:
        lists: dict[str, Sequence[str]] = {
            "technology": list(Technology),
            "zone": sorted(self.parameters.zones),
            "status": list(Status),
            "lda": self.parameters.ldas,
        }
        return lists | dict.fromkeys(("cleared_before", "retired", "environmentally_limited"), ("yes", "no"))

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        return map(
            resource_row, Resource.objects.select_related("seller", "unit").order_by("seller__name", "name")
        )

    def _stored(self) -> dict[tuple[str, str], Resource]:
        return {
            (name_key(each.seller.name), name_key(each.name)): each
            for each in Resource.objects.select_related("seller", "unit")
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
        return not missing

    def _plan(self, data: bytes) -> Iterator[Item]:
        rows, stored, seen = self.read(data), self._stored(), dict[tuple[str, str], Row]()
        self._sellers = {name_key(seller.name): seller for seller in Seller.objects.all()}
        self._before = {key: resource_row(resource) for key, resource in stored.items()}
        self._changed: list[tuple[Resource, Placing]] = []
        self._groups: dict[str, str] = {}
        rows_of = {}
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
                name: values[name]
                for name in RESOURCE_COLUMNS[2:]
                if values[name] not in (None, before.get(name))
            }
            resource = stored.get(key) or Resource(
                seller=seller, name=values["resource"], cleared_before=values["status"] != Status.PLANNED
            )
            for name in changed.keys() & RESOURCE_FIELDS:
                setattr(
                    resource,
                    RESOURCE_FIELDS[name],
                    str(value) if isinstance(value := changed[name], str) else value,
                )
            if (
                changed.keys() & {"status", "cleared_before"}
                and resource.status == Status.PLANNED
                and resource.cleared_before
            ):
                self.refuse("A planned resource has not cleared before.", row, "cleared_before")
            self._note_group(seller, values["group"], row)
            if changed:
                rows_of[id(resource)] = row
                self._changed.append((resource, Placing(values["unit"], values["unit_mw"])))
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
        for resource, misfit in units.arrange(self._changed):
            self.refuse(str(misfit), rows_of[id(resource)], misfit.field)

    def _note_group(self, seller: Seller, group: str | None, row: int) -> None:
        if group and self._groups.setdefault(name_key(seller.name), group) != group:
            self.refuse("Another row puts this seller in another group.", row, "group")

    def apply(self, source: str) -> None:
        setup.hold_shares()
        if {key: resource_row(resource) for key, resource in self._stored().items()} != self._before:
            raise Conflict("The resources changed while the sheet was being checked.")
        for key, seller in self._sellers.items():
            group = self._groups.get(key, seller.group)
            if seller.pk is None or group != seller.group:
                seller.group = group
                accounts.save_seller(seller=seller, by=self.user)
        setup.store_resources(resources=[resource for resource, _ in self._changed], by=self.user)
