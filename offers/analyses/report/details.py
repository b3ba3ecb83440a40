"""Every resource and block, for a spreadsheet: each count can be traced, and each limit looked up."""

from offers.analyses.report import decisions
from offers.analyses.report.members import Member
from offers.analyses.report.sections import NAMES, PROVISIONAL, mark, names
from offers.display.tables import Column, Table, count, price, quantity


def tables(members: list[Member]) -> list[Table]:
    return [_resources(members), _limits(members), _stretches(members), _blocks(members)]


def _resources(members: list[Member]) -> Table:
    groups = map(Column, ("Cap type", "Verdict", "LDA", "Technology"))
    columns = [*NAMES, *groups, quantity("ICAP MW"), quantity("Offered MW")]
    return Table("Resources", columns, [[*names(each.case), *each.entry] for each in members])


def _limits(members: list[Member]) -> Table:
    columns = [
        *NAMES,
        quantity("Position MW"),
        *map(price, ("Cap", "Default cap", "Floor")),
        PROVISIONAL,
        Column("Under MOPR"),
        *map(price, ("Lowest price", "Highest price")),
        quantity("Withheld MW"),
        Column("Decision"),
        Column("Remark"),
    ]
    rows = [
        [
            *names(each.case),
            each.limits.position_mw,
            each.limits.cap,
            each.limits.default_cap,
            each.limits.floor,
            mark(each.limits.provisional),
            each.limits.subject_to_mopr,
            each.lowest_price,
            each.highest_price,
            each.withheld_mw,
            decisions.label(each.case),
            _remark(each),
        ]
        for each in members
    ]
    note = (
        "Every resource, with or without an offer. Prices are in $/MW-day UCAP, and MW are ICAP. "
        "Limits are on the monitor's figures alone, as they go to PJM. "
        "The default cap is what electing it gives."
    )
    return Table("Limits and prices", columns, rows, note)


def _remark(member: Member) -> str:
    limits = member.limits
    remarks = {
        "No cap applies": not limits.caps,
        "See Caps by stretch": len(limits.caps) > 1,
        f"Lacks: {limits.lacks}": limits.lacks,
    }
    return ". ".join(words for words, applies in remarks.items() if applies)


def _stretches(members: list[Member]) -> Table:
    rows = [
        [*names(each.case), number, stretch.mw, stretch.value, mark(each.limits.provisional)]
        for each in members
        if len(each.limits.caps) > 1
        for number, stretch in enumerate(each.limits.caps, 1)
    ]
    columns = [*NAMES, count("Stretch"), quantity("ICAP MW"), price("Cap"), PROVISIONAL]
    note = "Resources with several caps, in $/MW-day UCAP. The first is for the MW that the others leave."
    return Table("Caps by stretch", columns, rows, note)


def _blocks(members: list[Member]) -> Table:
    rows = [
        [each.case.resource.name, each.case.seller.name, number, block.segment.label, block.mw, block.price]
        for each in members
        for number, block in enumerate(each.blocks, 1)
    ]
    columns = [*NAMES, count("Block"), Column("Segment"), quantity("ICAP MW"), price("Price")]
    return Table("Blocks", columns, rows, "Every block of the offers that stand, in $/MW-day UCAP.")
