"""Letters about a request for a unit-specific cap or floor."""

from datetime import date
from itertools import zip_longest
from typing import Any

from django.utils.text import capfirst

from msoc_review.accounts.models import User
from msoc_review.core.templatetags.ui import day, money, number, signed_money
from offers.display.screenings import (
    Titled,
    amount,
    schedule_text,
    signed_amount,
    unit_of,
    valuation_derivations,
)
from offers.letters.appendix import Appendix
from offers.letters.content import PROVISIONAL, Content, Section, Table, by_end_of, letter_about
from offers.letters.side_by_side import matched, one_name
from offers.letters.simulation_summary import (
    Cited,
    simulation_caveats,
    simulation_details,
    simulation_section,
)
from offers.letters.voice import as_ours
from offers.models import LetterKind, Request
from offers.rules import units
from offers.rules.calendar import Deadline
from offers.rules.derivations import StoredDerivation
from offers.rules.requests.lines import REVENUE, Method
from offers.rules.requests.results import Comparison, Row, Schedule, StoredValuation

_OURS_TO_SET = "You do not set this figure, and it changed after you filed. The case's history says when."


def _title(request: Request) -> str:
    return request.noun if request.limit == "exception" else f"unit-specific {request.noun}"


def _value(request: Request, schedule: Schedule) -> str:
    text = f"{schedule_text(schedule, request.limit)} {unit_of(request.limit)}"
    return f"{text} for {number(schedule[0].mw)} MW" if request.kind is Method.OPPORTUNITY_COST else text


def _without_it(request: Request, fallback: StoredDerivation) -> str:
    """What governs when the request does not."""
    if request.limit == "exception":
        return "No MW are excepted by this request, so they must be offered."
    name = (
        f"{request.noun} that applies without it"
        if request.kind.slot == "export"
        else f"default {request.noun}"
    )
    if fallback.value is not None:
        sentence = f"The {name} governs, which is {money(fallback.value)} per MW-day UCAP on today's figures."
        return f"{sentence} {PROVISIONAL}" if fallback.is_provisional else sentence
    if request.limit == "floor" and not request.case.mopr_reasons:
        return "The resource is not subject to MOPR at present, so no floor applies."
    if request.limit == "floor" and not fallback.lacks:
        return "Its technology has no default floor, so it has no floor, and an offer for it is not valid."
    return f"The {name} governs. None can be worked out for this resource at present."


def _default_steps(request: Request, fallback: StoredDerivation) -> list[Section]:
    appendix = Appendix()
    if fallback.value is not None:
        appendix.derive(f"The {request.noun} without the request", fallback.steps)
    return appendix.sections()


def _letter(request: Request, kind: LetterKind, by: User, **parts: Any) -> Content:
    filer = request.revision.submitted_by if request.revision else None
    return letter_about(request.case, kind, by, filer=filer, **parts)


def _how_to_respond(request: Request) -> str:
    case = request.case
    if request.limit == "floor":
        return (
            f"You need not answer this letter. PJM decides by {day(case.due(Deadline.PJM))}. "
            "After that, state "
            "on the request's page the minimum offer that you commit to, "
            f"{by_end_of(case.due(Deadline.FLOOR_COMMITMENT))}. "
            "The floor is the larger of PJM's value and your commitment."
        )
    what, silence = (
        ("the cap", "the default cap applies") if request.limit == "cap" else ("the MW", "none are excepted")
    )
    return (
        f"Tell us on the request's page whether you agree, {by_end_of(case.due(Deadline.RESPONSE))}. "
        f"If you disagree, state {what} that you commit to. If you do not respond, {silence}. "
        "Once you have responded, or that day has passed, the request cannot be withdrawn."
    )


def _the_request(request: Request) -> str:
    revision = request.revision
    assert revision
    return (
        f"request for a {_title(request)} for {request.case.resource.name} "
        f"(revision {revision.number}, submitted {day(revision.submitted_at)})"
    )


def _unit(request: Request) -> str:
    return units.MW_ICAP if request.limit == "exception" else units.PER_DAY_UCAP


def _topic(request: Request) -> str:
    return f"determination:{request.reference}"


def information_request(request: Request, question: str, answer_by: date, by: User) -> Content:
    due = day(request.case.due(Deadline.DETERMINATION))
    next_step = (
        f"Answer on the request's page, with documents or a revision as needed, {by_end_of(answer_by)}. "
        f"This extends no deadline: our determination is due on {due}, and rests on what is then on file."
    )
    return _letter(
        request,
        LetterKind.INFORMATION_REQUEST,
        by,
        topic="",
        subject="Request for information",
        decision=f"We need more information to review your {_the_request(request)}.",
        sections=[Section("What we need", [question]), Section("Next step", [next_step])],
    )


def _line(row: Row) -> str:
    """A line with a key may hold a name that the seller chose."""
    return row.line if row.key else as_ours(row.line)


def _figures(row: Row, words: str) -> str:
    """Revenue's figures hold only the product's words, which name the two sides."""
    return as_ours(words) if row.key == REVENUE.key else words


def _line_by_line(comparison: Comparison, request: Request) -> list[Section]:
    (first, *later), limit = comparison.totals, request.limit
    changed = [row for row in comparison.rows if row.effects]
    if not changed:
        lines = Table(
            ["Line", "As claimed and accepted"],
            [[_line(row), _figures(row, row.sellers)] for row in comparison.rows],
            [0, 1],
        )
        return [Section("Line by line", table=lines)]
    rows = [
        [
            _line(row),
            _figures(row, row.sellers),
            _figures(row, row.monitors) if row.effects else "Accepted",
            signed_amount(row.effects[0], limit) if row.effects else "",
        ]
        for row in comparison.rows
    ]
    name = f"{capfirst(request.noun)}{', block 1' if later else ''}"
    rows.append(
        [
            name,
            amount(first.requested, limit),
            amount(first.determined, limit),
            signed_amount(first.difference, limit),
        ]
    )
    method = (
        f"Effects are in {_unit(request)}. The changes are made in the order listed, "
        "and each is credited "
        "with the move that it causes, so the effects add up to the whole difference."
    )
    sections = [
        Section(
            "Line by line",
            [method],
            Table(
                ["Line", "Your request", "Our determination", "Effect on block 1" if later else "Effect"],
                rows,
                [0, 1, 2],
                True,
            ),
        )
    ]
    for index, block in enumerate(later, 1):
        effects = [[_line(row), signed_money(row.effects[index])] for row in changed if row.effects[index]]
        effects.append(
            [
                f"From {money(block.requested)} to {money(block.determined)}",
                signed_money(block.difference),
            ]
        )
        sections.append(Section(f"Block {block.number}", table=Table(["Line", "Effect"], effects, [0], True)))
    return [
        *sections,
        Section(
            "Why each line was changed",
            [f"{_line(row)}. {row.reason if row.key else _OURS_TO_SET}" for row in changed],
        ),
    ]


def _named(valuation: StoredValuation) -> list[tuple[str, Titled]]:
    """A block is known by its number, since its title changes when it becomes the only one."""
    numbers = [f"Block {block.number}" for block in valuation.schedule]
    found = zip_longest(numbers, valuation_derivations(valuation))
    return [(number or each.title, each) for number, each in found if each.steps]


def _derive(appendix: Appendix, sellers: StoredValuation, monitors: StoredValuation) -> None:
    for yours, ours in matched(_named(sellers), _named(monitors)):
        if yours and ours and yours.steps != ours.steps:
            appendix.compare(one_name(yours.title, ours.title), yours.steps, ours.steps)
        elif either := ours or yours:
            whose = "" if yours and ours else f", in {'our' if ours else 'your'} calculation only"
            appendix.derive(f"{either.title}{whose}", either.steps)


def determination(
    request: Request, approves: bool, comparison: Comparison, reasons: str, cited: Cited | None, by: User
) -> Content:
    sellers, monitors = comparison.sellers, comparison.monitors
    requested, determined = (schedule_text(side.schedule, request.limit) for side in (sellers, monitors))
    article = "an" if request.limit == "cap" else "a"
    sentences = [
        f"We {'approve' if approves else 'dispute'} your {_the_request(request)}.",
        f"We determine {article} {request.noun} of {_value(request, monitors.schedule)}"
        f"{'' if requested == determined else f'; you requested {requested}'}.",
        "" if request.limit == "floor" else f"Please respond by {day(request.case.due(Deadline.RESPONSE))}.",
        PROVISIONAL if monitors.is_provisional else "",
    ]
    appendix, simulated = Appendix(), []
    if request.limit != "exception":
        _derive(appendix, monitors if approves and requested == determined else sellers, monitors)
    if cited:
        simulated = [simulation_section(cited, sellers.claimed_cpqr, monitors.claimed_cpqr)]
        appendix.add(simulation_details(cited.run))
        appendix.caution(simulation_caveats(cited.run))
    return _letter(
        request,
        LetterKind.REQUEST_APPROVED if approves else LetterKind.REQUEST_DISPUTED,
        by,
        topic=_topic(request),
        subject=f"{capfirst(_title(request))}: request {'approved' if approves else 'disputed'}",
        decision=" ".join(filter(None, sentences)),
        sections=[
            *([Section("Reasons", [reasons])] if reasons else []),
            *_line_by_line(comparison, request),
            *simulated,
            Section("Next step", [_how_to_respond(request)]),
        ],
        appendix=appendix.sections(),
    )


def denial(request: Request, reasons: str, fallback: StoredDerivation, by: User) -> Content:
    case = request.case
    next_step = (
        f"PJM decides by {day(case.due(Deadline.PJM))}, whether or not you respond. "
        "You can record your disagreement on the request's page "
        f"{by_end_of(case.due(request.response_deadline))}."
    )
    return _letter(
        request,
        LetterKind.REQUEST_DENIED,
        by,
        topic=_topic(request),
        subject=f"{capfirst(_title(request))}: request denied",
        decision=f"We deny your {_the_request(request)}. {_without_it(request, fallback)}",
        sections=[Section("Reasons", [reasons]), Section("Next step", [next_step])],
        appendix=_default_steps(request, fallback),
    )


def outcome(request: Request, fallback: StoredDerivation, note: str, by: User) -> Content:
    """`fallback` is the derivation of the limit that applies without the request."""
    case, schedules = request.case, request.schedules
    if request.pjm_outcome:
        event = (
            f"On {day(request.pjm_decided_on)}, PJM decided your {_the_request(request)}. It "
            f"{request.get_pjm_outcome_display().lower()}."
        )
    else:
        event = (
            f"We had no response to our determination by {day(case.due(request.response_deadline))}, so "
            f"your {_the_request(request)} has lapsed."
        )
    result = _without_it(request, fallback)
    if schedules.pjm:
        result = f"The {request.noun} that governs is {_value(request, schedules.pjm)}."
    next_step = (
        f"Your offer is screened against this. Submit or revise it {by_end_of(case.due(Deadline.OFFER))}."
    )
    if request.limit == "floor" and schedules.committed:
        result += (
            f" You committed to {schedule_text(schedules.committed)}, which is the floor if it is higher."
        )
    elif request.limit == "floor":
        commit_by = by_end_of(case.due(Deadline.FLOOR_COMMITMENT))
        next_step = (
            f"State the minimum offer that you commit to {commit_by}; a higher one becomes the "
            f"floor. {next_step}"
        )
    decided = request.determination and day(request.determination.decided_at)
    stages = [
        ("You requested", schedules.requested),
        (f"We determined, on {decided}", schedules.determined),
        ("You disagreed, and committed to" if request.disagreed else "You committed to", schedules.committed),
        ("PJM decided", schedules.pjm),
    ]
    rows = [[stage, schedule_text(values, request.limit)] for stage, values in stages if values]
    referral = {
        True: "We have decided to refer the disagreement to FERC.",
        False: "We have decided not to refer the disagreement to FERC.",
        None: "Our decision on referring the disagreement to FERC is given separately, on the request's page."
        if request.disagreed
        else "",
    }[request.referred_to_ferc]
    denied = f"We denied the request on {decided}." if request.is_denied else ""
    table = Table(["Stage", _unit(request)], rows, [0, 1])
    return _letter(
        request,
        LetterKind.REQUEST_OUTCOME,
        by,
        topic=f"outcome:{request.reference}",
        subject=f"{capfirst(_title(request))}: final outcome",
        decision=f"{event} {result}",
        sections=[
            Section("How it was reached", list(filter(None, [note, denied, referral])), table),
            Section("Next step", [next_step]),
        ],
        appendix=[] if schedules.pjm else _default_steps(request, fallback),
    )
