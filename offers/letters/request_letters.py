"""Letters about a request for a unit-specific cap or floor."""

from datetime import date

from msoc_review.accounts.models import User
from msoc_review.core.templatetags.ui import day, money, signed_money
from offers.display.screenings import schedule_text, valuation_derivations
from offers.letters.content import PROVISIONAL, Content, Section, Table, by_end_of, letter_about
from offers.letters.simulation_summary import simulation_section
from offers.models import LetterKind, Request
from offers.models.workflow import RequestState
from offers.rules import units
from offers.rules.calendar import Deadline
from offers.rules.derivations import StoredDerivation
from offers.rules.requests.results import Comparison
from simulations.models import Run

_NAMES = {"cap": "offer cap", "floor": "MOPR floor"}


def _the_request(request: Request) -> str:
    revision = request.revision
    assert revision
    return (
        f"request for a unit-specific {_NAMES[request.limit]} for {request.case.resource.name} "
        f"(revision {revision.number}, submitted {day(revision.submitted_at)})"
    )


def _topic(request: Request) -> str:
    return f"determination:{request.reference}"


def information_request(request: Request, question: str, answer_by: date, by: User) -> Content:
    due = day(request.case.due(Deadline.DETERMINATION))
    next_step = (
        f"Answer on the request's page, with documents or a revision as needed, {by_end_of(answer_by)}. "
        f"This extends no deadline: our determination is due on {due}, and rests on what is then on file."
    )
    return letter_about(
        request.case,
        LetterKind.INFORMATION_REQUEST,
        by,
        topic="",
        subject="Request for information",
        decision=f"We need more information to review your {_the_request(request)}.",
        sections=[Section("What we need", [question]), Section("Next step", [next_step])],
    )


def _line_by_line(comparison: Comparison, limit: str) -> list[Section]:
    first, *later = comparison.totals
    changed = [row for row in comparison.rows if row.effects]
    if not changed:
        lines = Table(
            ["Line", "As claimed and accepted"],
            [[row.line, row.sellers] for row in comparison.rows],
            [0, 1],
        )
        return [Section("Line by line", table=lines)]
    rows = [
        [
            row.line,
            row.sellers,
            row.monitors if row.effects else "Accepted",
            signed_money(row.effects[0]) if row.effects else "",
        ]
        for row in comparison.rows
    ]
    name = f"{_NAMES[limit][0].upper()}{_NAMES[limit][1:]}{', block 1' if later else ''}"
    rows.append([name, money(first.requested), money(first.determined), signed_money(first.difference)])
    method = (
        f"Effects are in {units.PER_DAY_UCAP}. The changes are made in the order listed, "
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
        effects = [[row.line, signed_money(row.effects[index])] for row in changed if row.effects[index]]
        effects.append(
            [
                f"From {money(block.requested)} to {money(block.determined)}",
                signed_money(block.difference),
            ]
        )
        sections.append(Section(f"Block {block.number}", table=Table(["Line", "Effect"], effects, [0], True)))
    return [
        *sections,
        Section("Why each line was changed", [f"{row.line}. {row.reason}" for row in changed]),
    ]


def determination(
    request: Request, approves: bool, comparison: Comparison, reasons: str, run: Run | None, by: User
) -> Content:
    name, monitors = _NAMES[request.limit], comparison.monitors
    requested, determined = (schedule_text(side.schedule) for side in (comparison.sellers, monitors))
    sentences = [
        f"We {'approve' if approves else 'dispute'} your {_the_request(request)}.",
        f"We determine {'an' if request.limit == 'cap' else 'a'} {name} of {determined} per MW-day UCAP"
        f"{'' if requested == determined else f'; you requested {requested}'}.",
        f"Please respond by {day(request.case.due(request.response_deadline))}.",
        PROVISIONAL if monitors.is_provisional else "",
    ]
    commits = "the cap" if request.limit == "cap" else "the minimum offer"
    next_step = (
        "Tell us on the request's page whether you agree, "
        f"{by_end_of(request.case.due(request.response_deadline))}. "
        f"If you disagree, state {commits} that you commit to. If you do not respond, the default "
        f"{request.limit} applies."
    )
    appendix = [Section(f"Ours: {each.title}", steps=each.steps) for each in valuation_derivations(monitors)]
    if not approves or requested != determined:
        ours = [section.steps for section in appendix]
        yours = valuation_derivations(comparison.sellers)
        appendix += [
            Section(f"Yours: {each.title}", steps=each.steps) for each in yours if each.steps not in ours
        ]
    kind = LetterKind.REQUEST_APPROVED if approves else LetterKind.REQUEST_DISPUTED
    return letter_about(
        request.case,
        kind,
        by,
        topic=_topic(request),
        subject=f"Unit-specific {name}: request {'approved' if approves else 'disputed'}",
        decision=" ".join(filter(None, sentences)),
        sections=[
            *([Section("Reasons", [reasons])] if reasons else []),
            *_line_by_line(comparison, request.limit),
            *(
                [simulation_section(run, comparison.sellers.claimed_cpqr, monitors.claimed_cpqr)]
                if run
                else []
            ),
            Section("Next step", [next_step]),
        ],
        appendix=appendix,
    )


def outcome(request: Request, fallback: StoredDerivation, note: str, by: User) -> Content:
    """`fallback` is the derivation of the limit that applies without the request."""
    case, name = request.case, _NAMES[request.limit]
    assert request.determination
    if request.state == RequestState.LAPSED:
        event = (
            f"We had no response to our determination by {day(case.due(request.response_deadline))}, so "
            f"your {_the_request(request)} has lapsed."
        )
    else:
        event = (
            f"On {day(request.pjm_decided_on)}, PJM decided your {_the_request(request)}. It "
            f"{request.get_pjm_outcome_display().lower()}."
        )
    if request.schedules.pjm:
        result = f"The {name} that governs is {schedule_text(request.schedules.pjm)} per MW-day UCAP."
    elif fallback.value is not None:
        result = (
            f"The default {name} governs, which is {money(fallback.value)} per MW-day "
            "UCAP on today's figures."
        )
    else:
        result = f"The default {name} governs. None can be worked out for this resource at present."
    if fallback.is_provisional and not request.schedules.pjm:
        result += f" {PROVISIONAL}"
    stages = [
        ("You requested", request.schedules.requested),
        (f"We determined, on {day(request.determination.decided_at)}", request.schedules.determined),
        (
            "You disagreed, and committed to" if request.disagreed else "You agreed to",
            request.schedules.committed,
        ),
        ("PJM decided", request.schedules.pjm),
    ]
    table = Table(
        ["Stage", units.PER_DAY_UCAP],
        [[stage, schedule_text(values)] for stage, values in stages if values],
        [0, 1],
    )
    referral = {
        True: "We have decided to refer the disagreement to FERC.",
        False: "We have decided not to refer the disagreement to FERC.",
        None: "Our decision on referring the disagreement to FERC is given separately, on the request's page."
        if request.disagreed
        else "",
    }[request.referred_to_ferc]
    next_step = (
        f"Your offer is screened against this {request.limit}. Submit or revise it "
        f"{by_end_of(case.due(Deadline.OFFER))}."
    )
    return letter_about(
        case,
        LetterKind.REQUEST_OUTCOME,
        by,
        topic=f"outcome:{request.reference}",
        subject=f"Unit-specific {name}: final outcome",
        decision=f"{event} {result}",
        sections=[
            Section("How it was reached", list(filter(None, [note, referral])), table),
            Section("Next step", [next_step]),
        ],
        appendix=[Section(f"The default {name}", steps=fallback.steps)]
        if fallback.value is not None and not request.schedules.pjm
        else [],
    )
