"""The MW that had to be offered, and were not."""

from msoc_review.core.pages import counted
from offers.analyses.report.members import Member
from offers.analyses.report.sections import MOST_SHOWN, NAMES, Section, megawatts, names
from offers.display.tables import Table, quantity


def section(members: list[Member]) -> Section:
    found = [each.shortfall for each in members if each.shortfall]
    short = sorted((each for each in found if each.withheld_mw), key=lambda each: -each.withheld_mw)
    words = "No MW are withheld."
    if short:
        total = sum(each.withheld_mw for each in short)
        words = f"{megawatts(total)} ICAP are withheld, by {counted(len(short), 'resource')}."
    if awaited := sum(each.not_yet_offered_mw for each in found):
        words += f" Not yet offered, with the window still to close: {megawatts(awaited)}."
    table = Table(
        "Withheld MW",
        [*NAMES, *map(quantity, ("Position", "Offered", "Excepted", "Withheld"))],
        [
            [*names(case), case.position, offered, excepted, withheld]
            for case, offered, excepted, withheld, _ in short
        ],
        "In MW ICAP, the largest first. A resource with no offer counts once its window has closed.",
        most_shown=MOST_SHOWN,
    )
    return Section("Withheld MW", words, [table])
