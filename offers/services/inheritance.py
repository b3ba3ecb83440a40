"""A final cap or floor that came with a sale. It follows what is later decided on the old owner's request."""

from collections.abc import Set

from msgspec.structs import replace

from offers.models import Case, live_request
from offers.rules.records import Record, to_record
from offers.services import governing
from offers.services.cases import locked
from offers.services.screening import rescreen

SLOTS = ("cap", "floor")  # An exception or a sale outside PJM rests on the old owner's own affairs.
_SOURCE = "Final before the resource was sold, and carried over"


def final_values(case: Case) -> dict[str, Record]:
    final = {slot for slot in SLOTS if (request := live_request(case, slot)) and governing.is_final(request)}
    return _as_inherited(case, final | case.inherited.keys())


def _as_inherited(case: Case, slots: Set[str]) -> dict[str, Record]:
    in_force = governing.in_force(case)
    return {
        slot: to_record(replace(each, source=_SOURCE)) for slot, each in in_force.items() if slot in slots
    }


def pass_on(case: Case) -> None:
    for successor in map(locked, case.successors.order_by("pk")):
        inherited = _as_inherited(case, successor.inherited.keys())
        if inherited != successor.inherited:
            Case.objects.filter(pk=successor.pk).update(inherited=inherited)
            pass_on(rescreen(case=successor, reason="The value that came with the sale changed"))
