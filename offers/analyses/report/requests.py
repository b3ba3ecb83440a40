"""Requests for caps, floors and exceptions: what was asked, and what the monitor and PJM decided."""

from decimal import Decimal
from typing import Any, NamedTuple

from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import money
from offers.analyses.report.members import Member
from offers.analyses.report.sections import (
    AT_STAKE,
    MOST_SHOWN,
    NAMES,
    PROVISIONAL,
    Section,
    mark,
    names,
)
from offers.display.tables import Column, Table, count, dated, price, price_change, quantity
from offers.models import Request
from offers.models.workflow import RequestState
from offers.rules.analyses.auction_report import request_type, sums_by_label, weighted_prices
from offers.rules.requests.changes import difference
from offers.rules.requests.lines import Method
from offers.services import governing

_COMPARED = (price("Requested"), price("Determined"), price_change("Difference"))
_UNDETERMINED, _WITHDRAWN = "Not determined", RequestState.WITHDRAWN.label
_OUTCOMES = ("Approved", "Disputed", "Denied", _UNDETERMINED, _WITHDRAWN)
_STAGES = ("requested", "determined", "pjm")
_STAKE = (
    " At stake is a request's distance from the default × UCAP MW × days when it was filed, with excepted MW "
    "at Net CONE. It overlaps the offers' stake, so the two are not added."
)


class _Filed(NamedTuple):
    """A submitted request. Its values are prices, averaged by MW, or an exception's MW."""

    request: Request
    kind: str
    outcome: str  # The monitor's.
    requested: Decimal | None
    determined: Decimal | None
    by_pjm: Decimal | None

    @property
    def named(self) -> list[Any]:
        return [*names(self.request.case, self.request), self.kind]

    @property
    def is_exception(self) -> bool:
        return self.request.kind is Method.EXCEPTION

    @property
    def is_provisional(self) -> bool:
        """As it was valued. Figures published since then do not change a determination."""
        determination, revision = self.request.determination, self.request.revision
        assert revision
        return (determination.compared.monitors if determination else revision.valued).is_provisional


def section(members: list[Member]) -> Section:
    filed = _filed([each for member in members for each in member.case.requests.all() if each.revision_id])
    live = [each for each in filed if each.outcome != _WITHDRAWN]
    determined = [each for each in live if each.request.schedules.determined and not each.is_exception]
    outcomes = _outcomes(filed)
    words = "None has been filed."
    if filed:
        _, number, approved, disputed, denied, undetermined, withdrawn, by_pjm, stake = outcomes.rows[-1]
        words = (
            f"{counted(number, 'request')}: {approved} approved, {disputed} disputed, {denied} denied, "
            f"{undetermined} not determined and {withdrawn} withdrawn. PJM has decided {by_pjm or 'none'}. "
            f"As filed, they put {money(stake)} at stake."
        )
    tables = [
        outcomes,
        _by_kind(determined),
        _each_determination(determined),
        _denials(live),
        _pjms_decisions(live),
        _exceptions(live),
    ]
    return Section("Decisions on requests", words, tables)


def _filed(requests: list[Request]) -> list[_Filed]:
    schedules = {each.reference: each.schedules for each in requests}
    values = [
        weighted_prices((reference, getattr(each, stage)) for reference, each in schedules.items())
        for stage in _STAGES
    ]
    return [
        _Filed(each, _kind(each), _outcome(each), *(stage.get(each.reference) for stage in values))
        for each in requests
    ]


def _kind(request: Request) -> str:
    return request_type(request.filed_claim).label if request.limit == "cap" else Method(request.method).label


def _outcome(request: Request) -> str:
    if request.state == RequestState.WITHDRAWN:
        return _WITHDRAWN
    return request.determination.get_outcome_display() if request.determination else _UNDETERMINED


def _outcomes(filed: list[_Filed]) -> Table:
    rows = [
        (
            each.kind,
            *(each.outcome == outcome for outcome in _OUTCOMES),
            bool(each.request.pjm_outcome),
            each.request.stake if each.outcome != _WITHDRAWN else None,
        )
        for each in filed
    ]
    columns = [Column("Kind"), *map(count, ("Filed", *_OUTCOMES, "Decided by PJM")), AT_STAKE]
    note = "By the monitor's latest determination. A disputed request was given a value other than its own."
    return Table("Decisions on requests", columns, sums_by_label(rows), note + _STAKE, ends_in_total=True)


def _by_kind(determined: list[_Filed]) -> Table:
    asked, given = (
        weighted_prices((each.kind, getattr(each.request.schedules, stage)) for each in determined)
        for stage in _STAGES[:2]
    )
    sums = sums_by_label([(each.kind, each.request.case.icap_mw, each.is_provisional) for each in determined])
    rows = [
        [
            kind,
            number,
            mw,
            asked[kind],
            given[kind],
            difference(asked[kind], given[kind]),
            mark(bool(provisional)),
        ]
        for kind, number, mw, provisional in sums[:-1]
    ]
    columns = [Column("Kind"), count("Requests"), quantity("ICAP MW"), *_COMPARED, PROVISIONAL]
    note = "Requests that have a determination, in $/MW-day UCAP. Prices are means weighted by ICAP MW."
    return Table("Requested against determined", columns, rows, note)


def _each_determination(determined: list[_Filed]) -> Table:
    rows: list[list[Any]] = [
        [
            *each.named,
            each.request.get_state_display(),
            each.requested,
            each.determined,
            difference(each.requested, each.determined),
            each.by_pjm,
            mark(each.is_provisional),
        ]
        for each in determined
    ]
    rows.sort(key=lambda row: -abs(row[-3] or 0))
    columns = [*NAMES, Column("Kind"), Column("Status"), *_COMPARED, price("Set by PJM"), PROVISIONAL]
    note = "In $/MW-day UCAP, the largest differences first. Caps by block are averaged by their MW."
    return Table("Each determination", columns, rows, note, most_shown=MOST_SHOWN)


def _denials(live: list[_Filed]) -> Table:
    rows = [
        [
            *each.named,
            each.request.get_state_display(),
            None if each.is_exception else each.requested,
            determination.decided_at,
        ]
        for each in live
        if (determination := each.request.determination) and each.request.is_denied
    ]
    columns = [*NAMES, Column("Kind"), Column("Status"), price("Requested"), dated("Denied")]
    note = "In $/MW-day UCAP. The default stands unless PJM decides otherwise. The letters give the reasons."
    return Table("Denied requests", columns, rows, note, most_shown=MOST_SHOWN)


def _pjms_decisions(live: list[_Filed]) -> Table:
    rows = [
        [
            *each.named,
            each.outcome,
            each.request.get_pjm_outcome_display()
            + "; referred to FERC" * bool(each.request.referred_to_ferc),
            None if each.is_exception else each.by_pjm,
            each.request.pjm_decided_on,
            mark(bool((governs := governing.governing(each.request)) and governs.is_provisional)),
        ]
        for each in live
        if each.request.pjm_outcome
    ]
    columns = [
        *NAMES,
        *map(Column, ("Kind", "Monitor", "PJM")),
        price("Set by PJM"),
        dated("Decided"),
        PROVISIONAL,
    ]
    note = "In $/MW-day UCAP. An exception's MW are in the table of exceptions."
    return Table("Decided by PJM", columns, rows, note, most_shown=MOST_SHOWN)


def _exceptions(live: list[_Filed]) -> Table:
    rows = [
        [*each.named[:2], each.request.get_state_display(), each.requested, each.determined, each.by_pjm]
        for each in live
        if each.is_exception
    ]
    columns = [*NAMES, Column("Status"), *map(quantity, ("Requested", "Determined", "Set by PJM"))]
    return Table("Must-offer exceptions", columns, rows, "In MW ICAP.", most_shown=MOST_SHOWN)
