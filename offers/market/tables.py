"""A clearing as tables, for its page, its PDF and its workbook."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby

from django.urls import reverse
from django.utils.text import capfirst

from msoc_review.core.templatetags import ui
from offers.display.tables import Column, Link, Table, count, price, price_change, quantity, whole_dollars
from offers.rules.clearing.bids import NO_CEILING, Inputs
from offers.rules.clearing.results import Impact, Outcome, Run

_MOST_SHOWN = 25


def _row(*cells: object) -> list[object]:
    return [Decimal(repr(cell)) if isinstance(cell, float) else cell for cell in cells]


def prices(outcome: Outcome, inputs: Inputs) -> Table:
    areas, offered, mitigated = (
        {each.name: each for each in inputs.market.areas},
        outcome.offered.ldas,
        outcome.mitigated.ldas,
    )
    columns = [Column("LDA"), Column("Inside"), price("Price as offered"), price("Price as mitigated")]
    columns += [quantity("MW as offered"), quantity("MW as mitigated"), Column("Imports")]

    def is_constrained(lda: str) -> bool:
        parent = areas[lda].parent or lda
        return any(ui.money(run[lda].price) != ui.money(run[parent].price) for run in (offered, mitigated))

    rows = [
        _row(
            lda, areas[lda].parent, offered[lda].price, mitigated[lda].price, offered[lda].cleared_mw,
            mitigated[lda].cleared_mw, "At the limit" if is_constrained(lda) else "",
        )
        for lda in offered
    ]  # fmt: skip
    note = (
        "Prices are $/MW-day UCAP. MW are UCAP, with those of the LDAs inside. Payments are each "
        "cleared MW × its "
        f"LDA's price × {inputs.market.days} days."
    )
    return Table("Prices", columns, rows, note)


def payments(outcome: Outcome) -> Table:
    offered, mitigated = outcome.offered.payments, outcome.mitigated.payments
    rows = [_row("As offered", offered), _row("As mitigated", mitigated), _row("Change", mitigated - offered)]
    return Table("Payments", [Column("Run"), whole_dollars("Payments")], rows, ends_in_total=True)


def tests(outcome: Outcome) -> dict[str, Table]:
    """One for each area that was tested, under a line that sums it up."""
    columns = [
        Column("Group"),
        quantity("RSI3", 3),
        Column("Result"),
        quantity("Its MW"),
        quantity("Two largest others' MW"),
    ]
    tables = {}
    for lda, grouped in groupby(outcome.tests, lambda test: test.lda):
        found = sorted(grouped, key=lambda test: test.rsi3)
        rows = [
            _row(
                each.group,
                each.rsi3,
                "Fails" if each.fails else "Passes",
                each.own_mw,
                each.two_largest_others_mw,
            )
            for each in found
        ]
        note = (
            "RSI3 is the relevant supply of "
            f"{ui.fixed(found[0].relevant_mw)} MW, less the group's and the two largest others', over "
            "the demand of "
            f"{ui.fixed(found[0].demand_mw)} MW. 1 or less fails."
        )
        summary = f"{lda}: {sum(each.fails for each in found):,} of {len(found):,} groups fail"
        tables[summary] = Table(f"Test in {lda}", columns, rows, note)
    return tables


def _impacts(title: str, found: Iterable[Impact], otherwise: str, note: str) -> Table:
    columns = [
        Column("Resource"),
        Column("Seller"),
        Column("LDA"),
        price("Its LDA's price"),
        price(otherwise),
        whole_dollars("Impact"),
    ]
    rows = [
        _row(
            Link(each.resource, reverse("case", args=[each.case])),
            each.seller,
            each.lda,
            each.price,
            each.price_at_limits,
            each.impact,
        )
        for each in sorted(found, key=lambda each: -abs(each.impact))
    ]
    return Table(title, columns, rows, note, most_shown=_MOST_SHOWN)


def impacts(outcome: Outcome) -> list[Table]:
    groups = sorted(outcome.group_impacts, key=lambda each: -abs(each.impact))
    return [
        _impacts(
            "Impact of each offer",
            outcome.impacts,
            "At its limits",
            "Payments with the offer as filed, less payments with it at its limits, all else as mitigated. "
            "A positive impact costs customers; a negative one suppresses the price.",
        ),
        Table(
            "Impact of each group",
            [Column("Group"), whole_dollars("Impact")],
            [_row(each.group, each.impact) for each in groups],
            "With all of the group's offers moved at once, so it is not the sum of theirs.",
            most_shown=_MOST_SHOWN,
        ),
        _impacts(
            "Impact of withholding",
            outcome.withholding_impacts,
            "If offered",
            "Payments as mitigated, less payments with the withheld MW offered at $0.",
        ),
    ]


def left_out(outcome: Outcome) -> Table:
    rows = [_row(each.resource, each.seller, capfirst(each.why), each.mw) for each in outcome.left_out]
    total = ui.fixed(sum(each.mw for each in outcome.left_out))
    columns = [Column("Resource"), Column("Seller"), Column("Why"), quantity("MW ICAP")]
    return Table("Left out", columns, rows, f"{total} MW in all.", most_shown=_MOST_SHOWN)


def given(inputs: Inputs) -> list[Table]:
    """All that is needed to clear it again."""
    blocks = [
        _row(
            bid.group,
            bid.seller,
            bid.resource or "Other supply",
            bid.lda,
            mw,
            offered,
            floor,
            None if top == NO_CEILING else top,
        )
        for bid in inputs.bids
        for mw, offered, floor, top in zip(bid.mw, bid.prices, bid.floors, bid.ceilings, strict=True)
    ]
    names = [Column("Group"), Column("Seller"), Column("Resource"), Column("LDA")]
    points = [
        _row(area.name, area.parent, area.cetl, *point)
        for area in inputs.market.areas
        for point in area.points
    ]
    return [
        Table(
            "Demand",
            [Column("LDA"), Column("Inside"), count("CETL"), quantity("MW UCAP"), price("Price")],
            points,
        ),
        Table(
            "Blocks",
            [*names, quantity("MW UCAP", 3), price("Price"), price("Floor"), price("Ceiling")],
            blocks,
        ),
    ]


def compared(title: str, base: Run, changed: Run) -> Table:
    columns = [
        Column("LDA"),
        price("Base"),
        price("What if"),
        price_change("Change"),
        quantity("Change in MW"),
    ]
    rows = [
        _row(
            lda,
            was.price,
            now.price,
            round(now.price - was.price, 6),
            round(now.cleared_mw - was.cleared_mw, 6),
        )
        for lda, was in base.ldas.items()
        for now in [changed.ldas[lda]]
    ]
    return Table(title, columns, rows)


def payments_compared(base: Outcome, changed: Outcome) -> Table:
    runs = {
        "As mitigated": (base.mitigated, changed.mitigated),
        "As offered": (base.offered, changed.offered),
    }
    rows = [
        _row(name, was.payments, now.payments, now.payments - was.payments)
        for name, (was, now) in runs.items()
    ]
    return Table("Payments", [Column("Run"), *map(whole_dollars, ("Base", "What if", "Change"))], rows)
