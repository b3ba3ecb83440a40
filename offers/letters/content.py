"""The parts of a letter."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.conf import settings
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.templatetags.ui import day
from offers.models import Case, LetterKind
from offers.rules.derivations import StoredStep
from offers.rules.parameters import OUTSIDE_PJM

PROVISIONAL = "These figures use provisional parameters, and may change when PJM posts its own."


def by_end_of(deadline: date) -> str:
    return f"by the end of {day(deadline)}, Eastern time"


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: list[list[str]]
    text_columns: list[int]  # The others hold figures, and are right-aligned.
    has_total: bool = False


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: list[str] = field(default_factory=list)
    table: Table | None = None
    notes: list[str] = field(default_factory=list)
    steps: list[StoredStep] = field(default_factory=list)


@dataclass(frozen=True)
class Content:
    kind: str
    topic: str
    office: str
    date: str
    case: str
    addressee: str
    address: str
    subject: str
    about: str
    decision: str
    sections: list[Section]
    signer: str
    appendix: list[Section] = field(default_factory=list)
    is_for_pjm: bool = False
    reference: str = ""  # Given when the letter is issued.
    supersedes: str = ""


def letter_about(
    case: Case, kind: LetterKind, by: User, *, is_for_pjm: bool = False, **parts: Any
) -> Content:
    code = f" ({case.resource.code})" if case.resource.code else ""
    place = "Outside PJM" if case.zone == OUTSIDE_PJM else f"Zone {case.zone}"
    return Content(
        kind=kind.value,
        office=settings.MONITOR_NAME,
        date=day(timezone.now()),
        case=case.reference,
        addressee="PJM Interconnection, L.L.C." if is_for_pjm else case.seller.name,
        address="" if is_for_pjm else case.seller.address,
        about=f"{case.resource.name}{code} · {case.get_technology_display()} · {place} · "
        f"{case.auction.title}",
        signer=by.name,
        is_for_pjm=is_for_pjm,
        **parts,
    )
