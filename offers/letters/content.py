"""The parts of a letter."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Count
from django.utils import timezone

from msoc_review.accounts.models import Seller, User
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

    @property
    def labelled_rows(self) -> list[list[tuple[str, str]]]:
        """A phone shows each cell under the last, after its column's name."""
        return [list(zip(row, self.columns, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Working:
    """A step of a derivation, as printed."""

    letter: str
    label: str
    formula: str
    values: list[str]  # One for each side, or one if they agree.


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: list[str] = field(default_factory=list)
    table: Table | None = None
    notes: list[str] = field(default_factory=list)
    working: list[Working] = field(default_factory=list)
    sides: list[str] = field(default_factory=list)  # The headings of the working's values.
    steps: list[StoredStep] = field(default_factory=list)  # What older letters have in place of working.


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
    attention: str = ""
    page: str = ""  # Where the addressee answers.

    @property
    def recipient(self) -> str:
        attention = self.attention and f"Attention: {self.attention}"
        return "\n".join(filter(None, [self.addressee, attention, self.address]))

    @property
    def has_short_appendix(self) -> bool:
        return sum(len(each.working) + len(each.steps) for each in self.appendix) < 10

    @property
    def references(self) -> str:
        letter = f"Letter {self.reference or '(numbered when issued)'}"
        return "\n".join(filter(None, [self.date, letter, self.case and f"Case {self.case}"]))


def attention_of(seller: Seller, filer: User | None = None) -> str:
    """Whoever filed, while they act for the seller. Otherwise its first user, and a consultant last."""
    acting = User.objects.filter(pk__in=seller.users.values("pk"), is_active=True)
    people = list(acting.annotate(clients=Count("sellers")).order_by("clients", "pk"))
    return filer.name if filer and filer in people else next((each.name for each in people), "")


def letter_about(
    case: Case,
    kind: LetterKind,
    by: User,
    *,
    filer: User | None = None,
    is_for_pjm: bool = False,
    **parts: Any,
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
        attention="" if is_for_pjm else attention_of(case.seller, filer),
        page="" if is_for_pjm else f"{settings.SITE_URL}{case.get_absolute_url()}",
        about=f"{case.resource.name}{code} · {case.get_technology_display()} · {place} · "
        f"{case.auction.title}",
        signer=by.name,
        is_for_pjm=is_for_pjm,
        **parts,
    )
