"""Who is under MOPR, on what grounds, and at what floor."""

from msoc_review.core.pages import counted
from offers.analyses.report.members import Member
from offers.analyses.report.sections import MOST_SHOWN, NAMES, PROVISIONAL, Section, mark, megawatts, names
from offers.display.tables import Column, Table, count, price, quantity
from offers.models import Case
from offers.rules import Mopr
from offers.rules.analyses.auction_report import sums_by_label

_CERTIFIED, _UNRECORDED, _EXEMPT = "Certified, and not subject", "Certifications not on record", "Exempt"
_ORDER = (Mopr.NEW_ENTRY.label, Mopr.CLEARED.label, _CERTIFIED, _UNRECORDED, _EXEMPT)


def section(members: list[Member]) -> Section:
    sums = sums_by_label(
        [(_standing(each.case), each.entry.icap_mw, _is_below(each)) for each in members], _ORDER
    )
    subject = sorted(
        (each for each in members if each.limits.subject_to_mopr), key=lambda each: -each.entry.icap_mw
    )
    words = "No resource is subject to it."
    if subject:
        words = (
            f"It applies to {counted(len(subject), 'resource')} of "
            f"{megawatts(sum(each.entry.icap_mw for each in subject))} ICAP, "
            f"with {counted(sums[-1][-1], 'offer')} below the floor."
        )
    if unrecorded := next((row[1] for row in sums if row[0] == _UNRECORDED), 0):
        words += f" Certifications are not on record for {counted(unrecorded, 'resource')}."
    by_standing = Table(
        "MOPR",
        [Column("Standing"), count("Resources"), quantity("ICAP MW"), count("Offers below floor")],
        sums,
        "A missing certification counts as missed only once the monitor says that its records are complete.",
        ends_in_total=True,
    )
    each_one = Table(
        "Under MOPR",
        [*NAMES, Column("Grounds"), quantity("ICAP MW"), price("Floor"), price("Lowest price"), PROVISIONAL],
        [
            [
                *names(each.case),
                grounds(each.case),
                each.entry.icap_mw,
                each.limits.floor,
                each.lowest_price,
                mark(each.limits.derived.floor.is_provisional),
            ]
            for each in subject
        ],
        "In $/MW-day UCAP, the largest first. A floor that is left out is not known, or there is none.",
        most_shown=MOST_SHOWN,
    )
    return Section("MOPR", words, [by_standing, each_one])


def grounds(case: Case) -> str:
    words = ", ".join(case.mopr_reasons)
    return words[:1].upper() + words[1:]


def _standing(case: Case) -> str:
    if case.mopr is not Mopr.NO:
        return case.mopr.label
    if not case.must_certify:
        return _EXEMPT
    return _CERTIFIED if case.certified_at else _UNRECORDED


def _is_below(member: Member) -> bool:
    floor, lowest = member.limits.floor, member.lowest_price
    return floor is not None and lowest is not None and lowest < floor
