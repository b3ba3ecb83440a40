"""The day-90 notice: one letter for a seller, with a line for each of its resources."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from msoc_review.accounts.models import Seller, User
from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import day, money, number
from offers.letters.content import Content, Section, Table, attention_of, by_end_of
from offers.models import Auction, Case, LetterKind
from offers.models.workflow import UNDER_REVIEW
from offers.rules import CapBasis, sources
from offers.rules.notified import Notified

TOPIC = "limits"
_MEANING = Section(
    "What they mean",
    [
        "PJM lowers an offer to its cap if you fail the market power test and the offer would raise the "
        f"clearing price. We give this notice of your caps under {sources.CAP_RULES}.",
        "A resource that is subject to the minimum offer price rule (MOPR) may not be offered below its "
        f"floor ({sources.MOPR_RULES}).",
    ],
)


class Line(NamedTuple):
    case: Case
    basis: CapBasis | None
    now: Notified
    was: Notified | None  # None if it has never been notified.
    default_cap: Decimal | None
    is_provisional: bool
    lacks: str

    @property
    def has_moved(self) -> bool:
        return self.was is not None and self.was != self.now


def _basis(line: Line) -> str:
    if line.basis is None:
        return "No cap applies"
    if line.basis is CapBasis.NONE and line.default_cap and line.now.caps[0].value != line.default_cap:
        return f"None elected; the default is {money(line.default_cap)}"
    return "None elected" if line.basis is CapBasis.NONE else line.basis.label


def _marks(line: Line) -> list[str]:
    pending = [each.limit for each in line.case.requests.all() if each.state in UNDER_REVIEW]
    return ["provisional"] * line.is_provisional + [f"{limit} request under review" for limit in pending]


def _all(lines: Sequence[Line]) -> Section:
    rows = [
        [
            line.case.resource.name,
            "; ".join([_basis(line), *_marks(line)]),
            number(line.case.position),
            line.now.cap_text,
            line.now.floor_text,
        ]
        for line in lines
    ]
    notes = [f"For {line.case.resource.name} we still lack: {line.lacks}." for line in lines if line.lacks]
    if any(line.now.needs_own_floor for line in lines):
        notes.append(
            "A resource that “needs its own” floor is subject to MOPR, and its technology has no default. "
            "It cannot make a valid offer until a floor is posted or determined for it."
        )
    if any(line.is_provisional for line in lines):
        notes.append("Figures marked provisional may change when PJM posts its own parameters.")
    if any((line.now.floor or 0) > (cap.value or 0) for line in lines for cap in line.now.caps[:1]):
        notes.append(
            "A floor above its cap is also the highest allowed offer, unless your commitment raised it."
        )
    columns = ["Resource", "Basis of the cap", "MW ICAP", "Offer cap", "MOPR floor"]
    return Section("Caps and floors, in $/MW-day UCAP", table=Table(columns, rows, [0, 1]), notes=notes)


def _changes(lines: Sequence[Line]) -> Section:
    rows = [
        [line.case.resource.name, str(line.was or "not in the notice"), str(line.now)]
        for line in lines
        if line.was != line.now
    ]
    return Section("What has changed", table=Table(["Resource", "Was", "Is now"], rows, [0, 1, 2]))


def notice(auction: Auction, seller: Seller, lines: Sequence[Line], by: User) -> Content:
    corrects = any(line.was for line in lines)
    kind = LetterKind.LIMITS_CORRECTED if corrects else LetterKind.LIMITS
    changed = counted(sum(line.was != line.now for line in lines), "resource")
    steps = [
        "On our site, this notice shows how we derived each figure. The figures are fixed as of "
        "this letter: if one moves, we will send you a correction."
    ]
    if auction.is_open:
        steps.append(f"Offers are due with PJM {by_end_of(auction.window_closes)}.")
    return Content(
        kind=kind.value,
        topic=TOPIC,
        office=settings.MONITOR_NAME,
        date=day(timezone.now()),
        case="",
        addressee=seller.name,
        address=seller.address,
        attention=attention_of(seller),
        page=settings.SITE_URL,
        subject=kind.label,
        about=auction.title,
        decision=f"We correct our notice for {changed}. All your caps and floors are listed again below."
        if corrects
        else f"These are the offer caps and MOPR floors of your {changed} in this auction.",
        sections=[
            *([_changes(lines)] if corrects else []),
            _all(lines),
            _MEANING,
            Section("Next step", steps),
        ],
        signer=by.name,
    )
