"""Which unit each resource is a share of. Shares add up to at most the unit."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from msoc_review.core.errors import Misfit
from msoc_review.core.templatetags.ui import number
from offers.models import Resource, Unit
from offers.rules.parameters import OUTSIDE_PJM

# Facts of the machine. A change to one owner's resource reaches the others.
UNIT_FACTS = (
    "technology",
    "zone",
    "lda",
    "status",
    "cleared_before",
    "environmentally_limited",
    "in_service_year",
)


class Placing(NamedTuple):
    """None leaves each as it is. With neither, a new resource is a whole unit."""

    name: str | None = None
    icap_mw: Decimal | None = None


class Misplaced(NamedTuple):
    resource: Resource
    misfit: Misfit


def arrange(placings: Sequence[tuple[Resource, Placing]]) -> list[Misplaced]:
    """Set each resource's unit, in memory only, and say what does not fit."""
    names = {each.name.casefold() for _, each in placings if each.name}
    units = (
        {each.pk: each for each in Unit.objects.all()}
        if names or any(each.pk for each, _ in placings)
        else {}
    )
    named = {unit.name.casefold(): unit for unit in units.values() if unit.name}
    stored = {each.pk: each for each in Resource.objects.all()} if units else {}
    sizes: dict[int, Decimal] = {}
    faults = []
    for resource, placing in placings:
        before = stored.get(resource.pk)
        current = units[before.unit_id] if before else None
        unit = _unit_for(current, placing.name, named)
        if placing.icap_mw is not None:
            if sizes.setdefault(id(unit), placing.icap_mw) != placing.icap_mw:
                faults.append(
                    Misplaced(resource, Misfit("unit_mw", "Another row gives this unit another size."))
                )
            unit.icap_mw = placing.icap_mw
        elif not unit.name and (unit.pk is None or (before and before.icap_mw == unit.icap_mw)):
            unit.icap_mw = resource.icap_mw  # A whole unit follows its owner's MW.
        resource.unit = unit
    owners: dict[int, list[Resource]] = {}
    moved = {resource.pk for resource, _ in placings}
    for resource in stored.values():
        if resource.pk not in moved:
            owners.setdefault(id(units[resource.unit_id]), []).append(resource)

    def joins(resource: Resource) -> bool:
        return resource.pk not in stored or stored[resource.pk].unit_id != resource.unit.pk

    for resource in sorted((each for each, _ in placings), key=joins):
        others = owners.setdefault(id(resource.unit), [])
        faults += [Misplaced(resource, each) for each in _misfits(resource, others, joins=joins(resource))]
        others.append(resource)
    return faults


def _unit_for(current: Unit | None, name: str | None, named: dict[str, Unit]) -> Unit:
    if name is None:
        return current or Unit()
    if name.casefold() in named:
        return named[name.casefold()]
    unit = current if current and not current.name else Unit()
    unit.name = name
    if name:
        named[name.casefold()] = unit
    return unit


def _misfits(resource: Resource, others: list[Resource], *, joins: bool) -> Iterator[Misfit]:
    unit, owners = resource.unit, [each for each in others if not each.is_retired]
    if resource.zone == OUTSIDE_PJM and resource.lda not in ("", "RTO"):
        yield Misfit("lda", "A unit outside PJM counts in the RTO. Leave this blank.")
    total = sum(each.icap_mw for each in (*owners, resource) if not each.is_retired)
    if unit.icap_mw is None:
        yield Misfit("unit_mw", "A shared unit needs its whole size.")
    elif total > unit.icap_mw:
        message = (
            f"The shares would add up to {number(total)} MW, above the unit's {number(unit.icap_mw)} MW."
        )
        yield Misfit("icap_mw", message)
    for name in ("technology", "zone") if joins and owners else ():
        if getattr(resource, name) != getattr(owners[0], name):
            yield Misfit(name, f"The unit's other shares have {getattr(owners[0], name)}.")
    if joins and owners:
        for name in UNIT_FACTS:
            setattr(resource, name, getattr(owners[0], name))
