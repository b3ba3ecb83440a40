"""The resources and their offers, counted four ways, and the supply curve."""

import numpy as np

from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import money
from msoc_review.tables.titled_xlsx import Chart, Curve, Heading
from offers.analyses.report.members import NO_OFFER, Member
from offers.analyses.report.sections import Section, megawatts
from offers.display.charts import Floats, staircase
from offers.display.tables import Column, Table, count, quantity
from offers.models import Auction
from offers.models.workflow import STANDING_OFFER
from offers.rules import Technology, units
from offers.rules.analyses.auction_report import CapType, Tally, tallies, total_of
from offers.rules.must_offer import OUTCOMES

_TALLIED = (count("Resources"), quantity("ICAP MW"), count("Offers"), quantity("Offered MW"))
_GROUPINGS = {
    "cap_type": ("Cap type", [each.label for each in CapType]),
    "verdict": ("Verdict", [*OUTCOMES.values(), NO_OFFER]),
    "lda": ("LDA", []),
    "technology": ("Technology", [each.label for each in Technology]),
}
_BY_WORST_BLOCK = "A resource counts, with all its MW, under the verdict of its worst block."
_PRICES = (0, 25, 50, 100, 150, 200, 300, 400, 500, 750, 1000)
_CURVES = {"As offered": 1, "If mitigated": 2}  # The column of its price in `Offer.curve`.
_ON_THE_CURVE = (
    "Annual blocks in MW UCAP, leaving out those that are invalid, incomplete or below their floor. "
    "Mitigation lowers a block that is above its cap to the cap. "
    "A resource with no UCAP factor counts at its ICAP."
)


def grouped(members: list[Member]) -> dict[str, list[Tally]]:
    entries = [each.entry for each in members]
    return {name: tallies(entries, name, order) for name, (_, order) in _GROUPINGS.items()}


def section(groups: dict[str, list[Tally]]) -> Section:
    total = total_of(groups["lda"])
    tables = [
        Table(
            f"By {label if label.isupper() else label.lower()}",
            [Column(label), *_TALLIED],
            [*groups[name], total],
            _BY_WORST_BLOCK * (name == "verdict"),
            ends_in_total=True,
        )
        for name, (label, _) in _GROUPINGS.items()
    ]
    words = (
        f"{counted(total.resources, 'resource')} of {megawatts(total.icap_mw)} ICAP, "
        f"with {counted(total.offers, 'offer')} of {megawatts(total.offered_mw)}."
    )
    return Section("Resources and offers", words, tables)


def curve_section(auction: Auction) -> Section:
    curves = auction.offers.filter(state__in=STANDING_OFFER).values_list("curve", flat=True)
    blocks = np.array([block for curve in curves for block in curve], dtype=float).reshape(-1, 3)
    mw, offered, mitigated = blocks.T
    tiers = [(f"Up to {money(top, 0)}", top) for top in _PRICES if top < offered.max(initial=0)]
    rows = [
        [label, *(round(float(mw[prices <= top].sum()), 3) for prices in (offered, mitigated))]
        for label, top in [*tiers, ("Any price", np.inf)]
        if blocks.size
    ]
    columns = [Column(f"Price, {units.PER_DAY_UCAP}"), *(quantity(f"{label}, MW") for label in _CURVES)]
    if not blocks.size:
        return Section("Supply curve", "No block is on it yet.", [Table("Supply curve", columns, [])])
    words = (
        f"{megawatts(mw.sum())} UCAP are on the curve, at prices up to {money(offered.max())}. "
        f"Mitigation would lower the price of {megawatts(mw[mitigated < offered].sum())}."
    )
    table = Table("Supply curve", columns, rows, _ON_THE_CURVE, chart=_chart(blocks))
    return Section("Supply curve", words, [table])


def _chart(blocks: Floats) -> Chart:
    stairs = {label: staircase(blocks[:, [0, column]]) for label, column in _CURVES.items()}
    curves = [
        Curve(label, np.r_[0, edges.repeat(2)[:-1]].tolist(), prices.repeat(2).tolist())
        for label, (edges, prices) in stairs.items()
    ]
    edges, prices = stairs["As offered"]
    top = float(np.ceil(1.4 * prices[edges.searchsorted(0.98 * edges[-1])]))
    # A few very dear MW would flatten the rest of the curve against the axis.
    highest = top if 0 < 1.5 * top < prices[-1] else None
    return Chart(curves, Heading("MW UCAP", "#,##0"), Heading(units.PER_DAY_UCAP, '"$"#,##0'), highest)
