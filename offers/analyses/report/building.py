"""The auction report: a summary, its sections, and the details behind them."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from msoc_review.accounts.models import Seller
from msoc_review.core.garbage import uncollected
from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import moment, money, number
from offers.analyses.report import (
    deadlines,
    decisions,
    details,
    members,
    mopr,
    notified,
    requests,
    stakes,
    supply,
    withheld,
)
from offers.analyses.report.members import Member
from offers.analyses.report.sections import Section, megawatts
from offers.display.tables import Column, Table
from offers.models import Auction, Case
from offers.rules.analyses.auction_report import Tally, total_of

CONFIDENTIAL = "Confidential: market-sensitive information"
BASIS = (
    "Offered MW are the annual blocks of submitted offers, in ICAP. A cap request sets the cap type while it "
    "is open or governs. A price taker is a resource that offered without electing or requesting a cap."
)


class Headline(NamedTuple):
    label: str
    figure: str
    unit: str


@dataclass(frozen=True)
class Report:
    auction: Auction
    seller: Seller | None
    scope: str
    members: list[Member]
    by_cap_type: list[Tally]
    sections: list[Section]

    @property
    def title(self) -> str:
        return self.auction.title

    @property
    def headlines(self) -> list[Headline]:
        total = total_of(self.by_cap_type)
        under_mopr = sum(each.limits.subject_to_mopr for each in self.members)
        return [
            Headline("Resources", number(total.resources), f"{megawatts(total.icap_mw)} ICAP"),
            Headline("Offers", number(total.offers), f"{megawatts(total.offered_mw)} ICAP"),
            Headline(
                "At stake", money(sum(each.stake for each in self.members), 0), "in offers and withheld MW"
            ),
            Headline("Withheld", megawatts(sum(each.withheld_mw for each in self.members)), "ICAP"),
            Headline("Under MOPR", number(under_mopr), "of the resources"),
        ]

    @property
    def caution(self) -> str:
        """What a reader must know before relying on a limit."""
        provisional = sum(each.limits.provisional for each in self.members)
        unknown = sum(bool(each.limits.lacks) for each in self.members)
        cautions = {
            f"The cap or floor of {counted(provisional, 'resource')} rests on provisional figures, "
            "and may move when PJM publishes its own.": provisional,
            f"The cap or floor of {counted(unknown, 'resource')} is not known: a figure is missing.": unknown,
        }
        return " ".join(words for words, applies in cautions.items() if applies)

    @property
    def summary(self) -> Table:
        rows = [[each.title, each.in_short] for each in self.sections]
        return Table(
            "Summary",
            [Column("Subject"), Column("In short")],
            rows + [["Caution", self.caution]] * bool(self.caution),
        )

    @property
    def details(self) -> list[Table]:
        """Only a spreadsheet has these."""
        return [*([] if self.seller else [notified.each_notice(self.auction)]), *details.tables(self.members)]


def build(auction: Auction, cases: QuerySet[Case], seller: Seller | None = None) -> Report:
    """Without a seller it is the monitor's: the supply curve and notices are those of the whole auction."""
    cases = cases.filter(auction=auction, seller=seller) if seller else cases.filter(auction=auction)
    with uncollected():
        found = members.of_cases(cases)
    groups = supply.grouped(found)
    sections = [
        supply.section(groups),
        *([] if seller else [supply.curve_section(auction)]),
        decisions.section(found, cases),
        stakes.section(found),
        withheld.section(found),
        requests.section(found),
        mopr.section(found),
        *([] if seller else [notified.section(auction)]),
        deadlines.section(auction, found),
    ]
    scope = f"{seller or 'All sellers'} · as of {moment(timezone.now())}"
    return Report(auction, seller, scope, found, groups["cap_type"], sections)
