"""The automatic checks on today's figures and documents, beside those made at the submission."""

from typing import NamedTuple

from django.utils import timezone

from offers.models import Request
from offers.rules.requests.checks import Background, Flag, run_checks
from offers.services.requests import valuing

# These are about the submission itself, or about what stood beside it then.
_OF_THEIR_DAY = ("late_claim", "change_overtaken", "plant_totals", "plant_parts")


class Check(NamedTuple):
    line: str
    message: str
    stands: bool  # Today.
    is_new: bool = False


def checks(request: Request, previous: Request | None) -> list[Check]:
    assert request.revision
    case, then = request.case, [Flag(**each) for each in request.revision.flags]
    background = Background(
        valuing.documented(request),
        case.resource.in_service_year,
        previous.filed_claim if previous else None,
        case.cleared_before,
        timezone.localdate(request.revision.submitted_at),
        case.auction.inflation,
    )
    today = run_checks(request.filed_claim, valuing.terms_of(case), background)
    today += [flag for flag in then if flag.code in _OF_THEIR_DAY]
    return [
        *(Check(flag.line, flag.message, stands=True, is_new=flag not in then) for flag in today),
        *(Check(flag.line, flag.message, stands=False) for flag in then if flag not in today),
    ]
