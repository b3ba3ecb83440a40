"""The monitor's decisions on offers."""

from collections import Counter

from django.db.models import QuerySet

from msoc_review.core.pages import counted
from offers.analyses.report.members import Member
from offers.analyses.report.sections import MOST_SHOWN, NAMES, Section, names
from offers.display.tables import Column, Table, count, dated, quantity
from offers.models import Case, Decision
from offers.models.workflow import OfferState
from offers.rules.analyses.auction_report import sums_by_label

APPROVED, DISPUTED, WAITING = "Approved", "Disputed", "Awaiting a decision"
STANDINGS: dict[str, str] = {
    OfferState.APPROVED: APPROVED,
    OfferState.ABSENCE_APPROVED: APPROVED,
    OfferState.DISPUTED: DISPUTED,
    OfferState.ABSENCE_DISPUTED: DISPUTED,
    OfferState.SUBMITTED: WAITING,
    OfferState.NOT_OFFERED: WAITING,
}
_LABELS: dict[str, str] = {
    OfferState.APPROVED: APPROVED,
    OfferState.DISPUTED: DISPUTED,
    OfferState.SUBMITTED: WAITING,
    OfferState.ABSENCE_APPROVED: OfferState.ABSENCE_APPROVED.label,
    OfferState.ABSENCE_DISPUTED: OfferState.ABSENCE_DISPUTED.label,
    OfferState.NOT_OFFERED: "No offer: awaiting a decision",
}
_NOTHING = "Nothing to decide"  # A draft is the seller's alone, so it reads as no offer.


def label(case: Case) -> str:
    return _LABELS.get(case.offer.state, _NOTHING)


def section(members: list[Member], cases: QuerySet[Case]) -> Section:
    sums = sums_by_label(
        [(label(each.case), each.entry.icap_mw, each.entry.offered_mw) for each in members],
        [*_LABELS.values()],
    )
    columns = [Column("Decision"), count("Resources"), quantity("ICAP MW"), quantity("Offered MW")]
    note = "The decisions that stand. An offer that was revised, or whose limits moved, awaits a new one."
    disputed = _disputed(members, cases)
    states = Counter(each.case.offer.state for each in members)
    words = (
        f"{states[OfferState.APPROVED]:,} approved, {states[OfferState.DISPUTED]:,} disputed and "
        f"{states[OfferState.SUBMITTED]:,} awaiting a decision."
    )
    if low := sum(bool(row[-2]) for row in disputed.rows):
        words += f" The monitor found {counted(low, 'offer')} anti-competitively low."
    absent = [
        states[each]
        for each in (OfferState.ABSENCE_APPROVED, OfferState.ABSENCE_DISPUTED, OfferState.NOT_OFFERED)
    ]
    if any(absent):
        words += " Missing offers: {:,} accepted, {:,} disputed and {:,} awaiting a decision.".format(*absent)
    tables = [Table("Decisions on offers", columns, sums, note, ends_in_total=True), disputed]
    return Section("Decisions on offers", words, tables)


def _disputed(members: list[Member], cases: QuerySet[Case]) -> Table:
    decisions = Decision.objects.filter(screening__case__in=cases).order_by("pk")
    latest = {
        case: ("Anti-competitive" * is_low, decided_at)
        for case, is_low, decided_at in decisions.values_list(
            "screening__case", "is_anti_competitive", "decided_at"
        )
    }
    disputed = [each for each in members if STANDINGS.get(each.case.offer.state) == DISPUTED]
    rows = [
        [*names(each.case), each.entry.verdict, each.entry.icap_mw, *latest.get(each.case.pk, ("", None))]
        for each in sorted(disputed, key=lambda each: -each.entry.icap_mw)
    ]
    columns = [*NAMES, Column("Verdict"), quantity("ICAP MW"), Column("Finding"), dated("Decided")]
    note = "The largest first. The reasons are in each decision's letter."
    return Table("Disputed offers", columns, rows, note, most_shown=MOST_SHOWN)
