"""The auction report, for whichever cases its reader may see. It reads nothing from a draft."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import QuerySet

from msoc_review.core.templatetags.ui import day, days_left, signed_money
from offers.display.tables import Column, Link, Table, count, price, quantity
from offers.models import Auction, Case, Request, live_request
from offers.models.workflow import DETERMINED, OPEN_REQUEST, OfferState, RequestState
from offers.rules import ParameterSet, Status, Technology
from offers.rules.analyses.auction_report import (
    CapType,
    Entry,
    Tally,
    cap_type,
    request_type,
    tallies,
    total_of,
    weighted_prices,
)
from offers.rules.must_offer import OUTCOMES
from offers.rules.requests.changes import difference
from offers.rules.requests.lines import Method
from offers.services import governing, parameters, terms, withholding

MOST_SHOWN = 50
_NO_OFFER = "No offer"
_BY_WORST_BLOCK = "A resource counts, with all its MW, under the verdict of its worst block."
_TALLIED = (count("Resources"), quantity("ICAP MW"), count("Offers"), quantity("Offered MW"))
_COMPARED = (price("Requested"), price("Determined"), Column("Difference", signed_money))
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
    OfferState.DISPUTED: "A revised offer",
}


class Report(NamedTuple):
    total: Tally
    by_cap_type: list[Tally]
    open_cases: int
    tables: list[Table]
    resources: Table  # For the spreadsheet, so that each count can be traced.


class _Open(NamedTuple):
    due: date
    waiting_for: str
    case: Case


def build(auction: Auction, cases: QuerySet[Case]) -> Report:
    figures = parameters.current()
    in_auction = cases.filter(auction=auction).in_full().defer("offer__screening__result", "offer__draft")  # type: ignore[attr-defined]
    members = [
        case
        for case in in_auction.order_by("seller__name", "resource__name").iterator(500)
        if case.offer.stands or not case.resource.is_retired
    ]
    entries = [_entry(case, figures) for case in members]
    orders = {
        "cap_type": ("Cap type", [each.label for each in CapType]),
        "verdict": ("Verdict", [*OUTCOMES.values(), _NO_OFFER]),
        "lda": ("LDA", []),
        "technology": ("Technology", [each.label for each in Technology]),
    }
    grouped = {name: tallies(entries, name, order) for name, (_, order) in orders.items()}
    total = total_of(grouped["lda"])
    tables = [
        Table(
            f"By {label if label.isupper() else label.lower()}",
            [Column(label), *_TALLIED],
            [*grouped[name], total],
            _BY_WORST_BLOCK * (name == "verdict"),
            ends_in_total=True,
        )
        for name, (label, _) in orders.items()
    ]
    determined = [
        each
        for case in members
        for each in case.requests.all()
        if each.schedules.determined
        and each.kind is not Method.EXCEPTION
        and each.state != RequestState.WITHDRAWN
    ]
    waiting = sorted((each for case in members for each in _open_matters(case)), key=attrgetter("due"))
    tables += [
        _withheld(cases.filter(auction=auction)),
        _by_kind(determined),
        _each_request(determined),
        *_deadlines(waiting),
        _calendar(auction),
    ]
    open_cases = len({each.case.pk for each in waiting})
    return Report(total, grouped["cap_type"], open_cases, tables, _each_resource(members, entries))


def _entry(case: Case, figures: ParameterSet) -> Entry:
    year, offer = case.auction.delivery_year, case.offer
    request = live_request(case, "cap") or live_request(case, "export")
    counts = request and (
        governing.governing(request) or (request.state in OPEN_REQUEST and not request.is_unanswered)
    )
    regime = figures.get(year, "cap_regime")
    kind = cap_type(
        status=Status(case.status),
        technology=Technology(case.technology),
        claim=request.filed_claim if request and counts else None,
        basis=governing.fallback_basis(case),
        regime=str(regime.value) if regime else None,
        prices=[block.price for block in terms.submitted_filing(case).blocks] if offer.stands else [],
    )
    return Entry(
        kind.label,
        OUTCOMES.get(offer.outcome, _NO_OFFER),
        figures.lda(year, case.place) or "Not on file",
        Technology(case.technology).label,
        case.icap_mw,
        offer.offered_mw if offer.stands else None,
    )


def _each_resource(cases: list[Case], entries: list[Entry]) -> Table:
    names = ("Resource", "Seller", "Cap type", "Verdict", "LDA", "Technology")
    return Table(
        "Resources",
        [*map(Column, names), quantity("ICAP MW"), quantity("Offered MW")],
        [[case.resource.name, case.seller.name, *entry] for case, entry in zip(cases, entries, strict=True)],
    )


def _withheld(cases: QuerySet[Case]) -> Table:
    rows = [
        [
            Link(case.resource.name, case.get_absolute_url()),
            case.seller.name,
            case.position,
            offered,
            excepted,
            withheld,
        ]
        for case, offered, excepted, withheld, _ in withholding.shortfalls(cases)
        if withheld
    ]
    columns = [
        Column("Resource"),
        Column("Seller"),
        *map(quantity, ("Position", "Offered", "Excepted", "Withheld")),
    ]
    note = "In MW ICAP, the largest first. A resource with no offer counts once its window has closed."
    return Table("Withheld MW", columns, rows, note, most_shown=MOST_SHOWN)


def _calendar(auction: Auction) -> Table:
    rows = [[step, due, days_left(due)] for step, due in auction.calendar]
    note = "The auction's own dates. Open cases show any extension."
    return Table("Calendar", [Column("Step"), Column("Due", day), Column("Time left")], rows, note)


def _kind(request: Request) -> str:
    return request_type(request.filed_claim).label if request.limit == "cap" else Method(request.method).label


def _compared(requests: list[Request], group: Callable[[Request], str]) -> dict[str, list[Decimal | None]]:
    asked = weighted_prices((group(each), each.schedules.requested) for each in requests)
    given = weighted_prices((group(each), each.schedules.determined) for each in requests)
    return {name: [asked[name], given[name], difference(asked[name], given[name])] for name in asked}


def _by_kind(requests: list[Request]) -> Table:
    kinds: dict[str, list[Request]] = {}
    for request in sorted(requests, key=_kind):
        kinds.setdefault(_kind(request), []).append(request)
    compared = _compared(requests, _kind)
    rows = [
        [kind, len(group), sum((each.case.icap_mw for each in group), Decimal(0)), *compared[kind]]
        for kind, group in kinds.items()
    ]
    note = "Requests that have a determination, in $/MW-day UCAP. Prices are means weighted by ICAP MW."
    return Table(
        "Requested against determined",
        [Column("Kind"), count("Requests"), quantity("ICAP MW"), *_COMPARED],
        rows,
        note,
    )


def _each_request(requests: list[Request]) -> Table:
    compared = _compared(requests, attrgetter("reference"))
    by_pjm = weighted_prices((each.reference, each.schedules.pjm) for each in requests)
    rows: list[list[Any]] = [
        [
            Link(each.case.resource.name, each.get_absolute_url()),
            each.case.seller.name,
            _kind(each),
            each.get_state_display(),
            *compared[each.reference],
            by_pjm.get(each.reference),
        ]
        for each in requests
    ]
    rows.sort(key=lambda row: -abs(row[-2] or 0))
    columns = [*map(Column, ("Resource", "Seller", "Kind", "Status")), *_COMPARED, price("Set by PJM")]
    note = "In $/MW-day UCAP, the largest differences first. Caps by block are averaged by their MW."
    return Table("Each determination", columns, rows, note, most_shown=MOST_SHOWN)


def _open_matters(case: Case) -> Iterator[_Open]:
    for request in case.requests.all():
        if request.state in _WAITING_FOR and not request.is_unanswered and (due := request.next_due):
            yield _Open(due, f"{_WAITING_FOR[request.state]} on a {request.limit}", case)
    if case.offer.state in _OFFER_WAITING_FOR:
        yield _Open(case.offer_due, _OFFER_WAITING_FOR[case.offer.state], case)


def _deadlines(waiting: list[_Open]) -> list[Table]:
    groups: dict[tuple[str, date], list[Case]] = {}
    for each in waiting:
        groups.setdefault((each.waiting_for, each.due), []).append(each.case)
    due = Column("Due", day)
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
            [Column("Resource"), Column("Seller"), Column("Waiting for"), due],
            [
                [Link(case.resource.name, case.get_absolute_url()), case.seller.name, waiting_for, deadline]
                for deadline, waiting_for, case in waiting
            ],
            "The earliest deadlines first. A case has a row for each thing that it waits for.",
            most_shown=MOST_SHOWN,
        ),
    ]
