"""The `cap_basis` column of staff's sheets: an election that a seller made outside this site."""

from offers.models import Case
from offers.rules import CapBasis
from offers.rules.calendar import Deadline
from offers.services import declarations
from offers.uploads.kinds.base import CaseImporter

HELP = "An election that the seller made elsewhere, such as default. Blank or none changes nothing."


def take(importer: CaseImporter, case: Case, basis: CapBasis | None, row: int) -> str:
    """Sets the case's election, unsaved. Returns a sentence for the preview, if it changed."""
    if not case.is_capped or basis is None or basis in (CapBasis.NONE, case.election):
        return ""
    if basis not in declarations.electable(case.auction):
        importer.warn(
            f"This was not used: {basis} is not a basis that can be elected here.", row, "cap_basis"
        )
        return ""
    if case.is_late_for(Deadline.REQUEST):
        importer.warn(
            "Elections have closed. Record this only if the seller made it in time.", row, "cap_basis"
        )
    case.election = basis.value
    return f"Records the election “{basis.label}”."
