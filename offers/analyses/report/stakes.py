"""The dollars at stake in offers, as the review queue ranks them."""

from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import money
from offers.analyses.report import decisions
from offers.analyses.report.members import Member
from offers.analyses.report.sections import AT_STAKE, FEW_SHOWN, NAMES, PROVISIONAL, Section, mark, names
from offers.display.tables import Column, Table, count, price
from offers.rules.analyses.auction_report import sums_by_label
from offers.rules.must_offer import OUTCOMES

_STANDINGS = (decisions.APPROVED, decisions.DISPUTED, decisions.WAITING)
_MEANING = (
    "For each block that does not pass, its distance from the limit × UCAP MW × days; withheld MW count at "
    "Net CONE. It ranks the review, and is not the effect on the clearing price."
)


def section(members: list[Member]) -> Section:
    screened = [each for each in members if each.case.offer.is_screened]
    at_stake = sorted((each for each in screened if each.case.offer.stake), key=lambda each: -each.stake)
    sums = sums_by_label(
        [
            (
                each.entry.verdict,
                *(each.stake * (decisions.STANDINGS[each.case.offer.state] == at) for at in _STANDINGS),
                each.stake,
            )
            for each in at_stake
        ],
        [*OUTCOMES.values()],
    )
    words = "Nothing is at stake in offers."
    if sums:
        _, cases, _, disputed, waiting, total = sums[-1]
        words = (
            f"{money(total)} over the delivery year, in {counted(cases, 'case')}: {money(disputed)} disputed "
            f"and {money(waiting)} awaiting a decision."
        )
    if unpriced := sum(each.case.offer.stake is None for each in screened):
        words += f" Not counted: {counted(unpriced, 'case')} that could not be priced."
    columns = [Column("Verdict"), count("Cases"), *map(price, _STANDINGS), AT_STAKE]
    largest = Table(
        "Largest stakes",
        [*NAMES, Column("Verdict"), Column("Decision"), AT_STAKE, PROVISIONAL],
        [
            [
                *names(each.case),
                each.entry.verdict,
                decisions.label(each.case),
                each.stake,
                mark(each.limits.provisional),
            ]
            for each in at_stake
        ],
        most_shown=FEW_SHOWN,
    )
    by_verdict = Table("Dollars at stake", columns, sums, _MEANING, ends_in_total=True)
    return Section("Dollars at stake", words, [by_verdict, largest])
