"""The day-90 notices of caps and floors."""

from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import day
from offers.analyses.report.sections import Section
from offers.display.tables import Column, Table, count, dated
from offers.models import Auction
from offers.services import notices


def section(auction: Auction) -> Section:
    standing = notices.standing(auction)
    words = (
        f"Due by {day(auction.determination_due)}. {counted(standing.sellers_notified, 'seller')} notified, "
        f"and {standing.sellers_not_notified:,} still to be. "
        f"Corrections: {standing.corrections_issued:,} issued and {standing.corrections_owed:,} owed."
    )
    rows = [
        ["Sellers notified", standing.sellers_notified],
        ["Sellers not yet notified", standing.sellers_not_notified],
        ["Corrections issued", standing.corrections_issued],
        ["Sellers owed a correction", standing.corrections_owed],
    ]
    note = (
        "A seller that gained a resource after its notice counts as both notified and not yet notified. "
        "A correction is owed when a notified value has moved."
    )
    return Section(
        "Day-90 notices", words, [Table("Day-90 notices", [Column("Standing"), count("Number")], rows, note)]
    )


def each_notice(auction: Auction) -> Table:
    letters = notices.issued(auction).select_related("seller").order_by("seller__name", "pk")
    return Table(
        "Each notice",
        [Column("Seller"), Column("Letter"), Column("Reference"), dated("Issued")],
        [[each.seller.name, each.get_kind_display(), each.reference, each.signed_at] for each in letters],
    )
