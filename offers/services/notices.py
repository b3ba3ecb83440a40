"""Day-90 notices, and their corrections: every seller that is owed one, in one action."""

import hashlib
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from msoc_review.accounts import audit, notifications
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.pages import counted
from offers.letters import notices as wording
from offers.letters.content import Content
from offers.models import Auction, Concern, ConcernKind, Letter, LetterKind, NoticeLine
from offers.rules.notified import Notified
from offers.rules.records import from_record, to_record
from offers.rules.results import StoredLimits
from offers.services import letters, limits, parameters
from offers.services.cases import event


class Owed(NamedTuple):
    """One seller's notice, as it would go out now."""

    seller: Seller
    lines: list[wording.Line]
    limits: list[limits.CaseLimits]
    earlier: Letter | None

    @property
    def changed(self) -> list[wording.Line]:
        return [line for line in self.lines if line.was != line.now]

    def content(self, by: User) -> Content:
        return wording.notice(self.lines[0].case.auction, self.seller, self.lines, by)


class Standing(NamedTuple):
    sellers_notified: int
    sellers_not_notified: int  # Of one resource or more.
    corrections_owed: int  # Sellers, again.
    corrections_issued: int


def issued(auction: Auction) -> QuerySet[Letter]:
    """The newest first."""
    return auction.letters.filter(case=None).defer("content")


def standing(auction: Auction) -> Standing:
    unnotified = auction.cases.filter(notice_lines=None, is_retired=False)
    moved = Concern.objects.open().filter(kind=ConcernKind.NOTICE, case__auction=auction)
    return Standing(
        issued(auction).order_by().values("seller").distinct().count(),
        unnotified.values("seller").distinct().count(),
        moved.order_by().values("case__seller").distinct().count(),
        issued(auction).filter(kind=LetterKind.LIMITS_CORRECTED).count(),
    )


def _owed(auction: Auction) -> Iterator[Owed]:
    figures = parameters.current()
    latest = {letter.seller_id: letter for letter in issued(auction).reverse()}
    stated = dict(NoticeLine.objects.filter(letter__in=latest.values()).values_list("case", "stated"))
    cases = limits.listed(auction.cases.filter(is_retired=False))
    for seller, own in groupby(cases, lambda case: case.seller):
        found = [limits.of_case(case, figures) for case in own]
        lines = [
            wording.Line(
                each.case,
                each.cap_basis,
                each.notified,
                from_record(Notified, stated[each.case.pk]) if each.case.pk in stated else None,
                each.default_cap,
                each.provisional,
                each.lacks,
            )
            for each in found
        ]
        yield Owed(seller, lines, found, latest.get(seller.pk))


def owed(auction: Auction) -> list[Owed]:
    return [each for each in _owed(auction) if each.changed]


def fingerprint(notices: list[Owed]) -> str:
    """Of all that the letters would say, so that what is issued is what was read."""
    said = [(line.case.pk, line.case.position, *line[1:]) for each in notices for line in each.lines]
    return hashlib.sha256(repr(said).encode()).hexdigest()


@transaction.atomic
def issue(*, auction: Auction, previewed: str, by: User) -> int:
    """Returns how many letters there are. The worker makes their PDFs."""
    require(by, Role.REVIEWER)
    list(auction.cases.select_for_update().order_by("pk").values_list("pk"))
    auction.cases.update(turns=F("turns") + 1)
    notices = owed(auction)
    if not notices:
        raise Refusal("Every seller has been notified of its caps and floors as they stand.")
    if fingerprint(notices) != previewed:
        raise Conflict("A cap or floor moved after the preview, so nothing was issued. Read it again.")
    for notice in notices:
        _issue(auction, notice, by)
    moved = Concern.objects.open().filter(kind=ConcernKind.NOTICE, case__auction=auction)
    moved.update(closed_at=timezone.now())
    summary = f"Issued {counted(len(notices), 'notice')} of caps and floors for the {auction.title}."
    audit.record(by, "auction.notices", summary, internal=True)
    return len(notices)


def _issue(auction: Auction, notice: Owed, by: User) -> None:
    letter = letters.store(notice.content(by), notice.earlier, by, auction=auction, seller=notice.seller)
    NoticeLine.objects.bulk_create(
        NoticeLine(
            letter=letter,
            case=each.case,
            stated=to_record(each.notified),
            derivations={"format": each.notified.format, **to_record(StoredLimits.of(each.derived))},
        )
        for each in notice.limits
    )
    audit.append(
        event(line.case, by, "case.notified", f"Notified the seller: {line.now}.", letter=letter.reference)
        for line in notice.changed
    )
    news = f"{notice.seller}, {auction}: there is a {letter.get_kind_display().lower()}"
    notifications.notify(notifications.users_of(notice.seller.pk), news, letter.get_absolute_url())
