"""The monitor's own entries on a case: its figures, and who reviews it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.db import transaction
from django.db.models import F

from msoc_review.accounts import audit
from msoc_review.accounts.access import MONITOR, require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import number
from offers.models import Case, ConcernKind, Request
from offers.rules.building_blocks import INPUTS
from offers.rules.calendar import Deadline
from offers.rules.filing import CLAIMS
from offers.services import concerns
from offers.services.cases import event, in_batches, locked, log, require_version
from offers.services.screening import rescreen

FIGURES = {name: INPUTS[name][0] for name in CLAIMS} | {
    "net_eas_years": "Net E&AS revenue by year",
    "posted_floor": "Posted MOPR floor",
    "icap_mw": "ICAP position",
    "summer_mw": "Summer position",
    "winter_mw": "Winter position",
    "excepted_mw": "Excepted from must-offer",
    "must_offer_exception": "Ground of the exception",
}


Figure = Decimal | str | dict[str, str] | None


def _shown(value: Figure) -> str:
    if value and isinstance(value, dict):
        return ", ".join(f"{number(amount)} in {year}" for year, amount in sorted(value.items()))
    return number(value) if isinstance(value, Decimal) else f"“{value}”" if value else "none"


def stored(case: Case, name: str) -> Figure:
    figure: Figure = case.position if name == "icap_mw" else getattr(case, name)
    return figure


def as_fields(figures: Mapping[str, Figure]) -> dict[str, object]:
    return {**figures, "has_position": True} if "icap_mw" in figures else dict(figures)


def require_fit(case: Case, figures: Mapping[str, Figure]) -> None:
    position = figures.get("icap_mw", case.most_mw)
    excepted = figures.get("excepted_mw", case.excepted_mw)
    if not isinstance(position, Decimal):
        raise Misfit("icap_mw", "A position cannot be cleared. It can be 0.")
    if "icap_mw" in figures and position > case.share_mw:
        raise Misfit(
            "icap_mw", f"{number(position)} MW is above the seller's share of {number(case.share_mw)} MW."
        )
    if figures.keys() & {"excepted_mw", "must_offer_exception"}:
        if isinstance(excepted, Decimal) and excepted > position:
            raise Misfit(
                "excepted_mw", f"{number(excepted)} MW is above the position of {number(position)} MW."
            )
        ground = figures.get("must_offer_exception", case.must_offer_exception)
        if ground and excepted is None:
            raise Misfit("excepted_mw", "Say how many MW the exception covers.")
        if excepted and not ground:
            raise Misfit("must_offer_exception", "Give the ground of the exception.")


def store_figures(changes: Sequence[tuple[Case, Mapping[str, Figure]]], by: User, origin: str = "") -> None:
    """The caller holds the cases' locks, and screens the offers again."""
    events = []
    for case, figures in changes:
        told = [
            f"{FIGURES[name]} from {_shown(stored(case, name))} to {_shown(new)}"
            for name, new in figures.items()
        ]
        events.append(
            event(case, by, "case.figures_set", f"Set the monitor's figures{origin}: {'; '.join(told)}.")
        )
        position = figures.get("icap_mw")
        if isinstance(position, Decimal) and position < case.icap_mw and case.is_late_for(Deadline.OFFER):
            change = f"from {number(case.icap_mw)} to {number(position)} MW"
            concerns.add(
                case, ConcernKind.AFTER_CLOSE, f"{by} lowered its position {change} after the window closed."
            )
        Case.objects.filter(pk=case.pk).update(figures_version=F("figures_version") + 1, **as_fields(figures))
    for pks in in_batches([case for case, _ in changes]):
        # A letter that was previewed is now out of date.
        Request.objects.filter(case__in=pks).update(review_version=F("review_version") + 1)
    audit.append(events)


@transaction.atomic
def set_figures(*, case: Case, figures: Mapping[str, Figure], version: int, by: User) -> bool:
    """Returns whether anything changed."""
    require(by, *MONITOR)
    case = locked(case)
    changed = {name: value for name, value in figures.items() if value != stored(case, name)}
    if not changed:
        return False
    require_version(version, case.figures_version, "The monitor's figures")
    require_fit(case, changed)
    store_figures([(case, changed)], by)
    rescreen(case=case, reason="The monitor's figures changed")
    return True


@transaction.atomic
def assign(*, cases: Sequence[Case], assignee: User | None, by: User) -> None:
    require(by, Role.REVIEWER)
    if assignee and not (assignee.is_reviewer and assignee.is_active):
        raise Refusal("A case can be assigned to a reviewer only.")
    for case in sorted(cases, key=lambda each: each.pk):
        if case.assignee_id != (assignee.pk if assignee else None):
            Case.objects.filter(pk=case.pk).update(assignee=assignee)
            log(case, by, "case.assigned", f"Assigned the case to {assignee or 'nobody'}.", internal=True)
