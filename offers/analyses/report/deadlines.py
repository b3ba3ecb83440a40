"""What is still open, and by when it is due."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import day, days_left
from offers.analyses.report.members import Member
from offers.analyses.report.sections import FEW_SHOWN, NAMES, Section, names
from offers.display.tables import Column, Table, count, dated, quantity
from offers.models import Auction, Case
from offers.models.workflow import DETERMINED, OfferState, RequestState

_WAITING_FOR: dict[str, str] = {
    RequestState.SUBMITTED: "The monitor's determination",
    RequestState.IN_REVIEW: "The monitor's determination",
    RequestState.INFORMATION_REQUESTED: "More information from the seller",
    **dict.fromkeys(DETERMINED, "The seller's response"),
    RequestState.AGREED: "PJM's decision",
    RequestState.DISAGREED: "PJM's decision",
}
_OFFER_WAITING_FOR: dict[str, str] = {
    OfferState.SUBMITTED: "The monitor's review of the offer",
    OfferState.NOT_OFFERED: "The monitor's review of a missing offer",
    OfferState.DISPUTED: "A revised offer",
}


class _Open(NamedTuple):
    due: date
    waiting_for: str
    case: Case


def section(auction: Auction, members: list[Member]) -> Section:
    waiting = sorted(
        (each for member in members for each in _open_matters(member.case)), key=attrgetter("due")
    )
    words = "No case is open."
    if waiting:
        first, cases = waiting[0].due, {each.case.pk for each in waiting}
        words = f"{counted(len(cases), 'case')} open. The first deadline: {day(first)} ({days_left(first)})."
    return Section("Open cases and deadlines", words, [*_deadlines(waiting), _calendar(auction)])


def _open_matters(case: Case) -> Iterator[_Open]:
    for request in case.requests.all():
        if request.state in _WAITING_FOR and not request.is_unanswered and (due := request.next_due):
            subject = "an exception" if request.limit == "exception" else f"a {request.limit}"
            yield _Open(due, f"{_WAITING_FOR[request.state]} on {subject}", case)
    if case.offer.state in _OFFER_WAITING_FOR:
        yield _Open(case.offer_due, _OFFER_WAITING_FOR[case.offer.state], case)


def _deadlines(waiting: list[_Open]) -> list[Table]:
    groups: dict[tuple[str, date], list[Case]] = {}
    for each in waiting:
        groups.setdefault((each.waiting_for, each.due), []).append(each.case)
    due = dated("Due")
    return [
        Table(
            "Deadlines",
            [Column("Waiting for"), due, Column("Time left"), count("Cases"), quantity("ICAP MW")],
            [
                [waiting_for, deadline, days_left(deadline), len(cases), sum(case.icap_mw for case in cases)]
                for (waiting_for, deadline), cases in groups.items()
            ],
        ),
        Table(
            "Open cases",
            [*NAMES, Column("Waiting for"), due],
            [[*names(case), waiting_for, deadline] for deadline, waiting_for, case in waiting],
            "The earliest deadlines first. A case has a row for each thing that it waits for.",
            most_shown=FEW_SHOWN,
        ),
    ]


def _calendar(auction: Auction) -> Table:
    rows = [[step, due, days_left(due)] for step, due in auction.calendar]
    note = "The auction's own dates. Open cases show any extension."
    return Table("Calendar", [Column("Step"), dated("Due"), Column("Time left")], rows, note)
