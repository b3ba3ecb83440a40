"""Letters about an offer."""

import re

from msoc_review.accounts.models import User
from msoc_review.core.templatetags.ui import day, money, number
from offers.display.screenings import block_numbers, derivations
from offers.letters.appendix import Appendix
from offers.letters.content import PROVISIONAL, Content, Section, Table, letter_about
from offers.letters.voice import as_ours
from offers.models import Case, LetterKind, Screening
from offers.rules import Code, units
from offers.rules.calendar import Deadline
from offers.rules.results import Result, StoredFinding
from offers.rules.sources import OUR_CHOICE

TOPIC = "offer"
NOTICE_TOPIC = "pjm_notice"
_MUST_OFFER = (Code.MUST_OFFER, Code.MUST_OFFER_EXCEPTION)
_ON_METHOD = (
    Code.LOW_ACR,
    Code.HIGH_ACR,
    Code.NO_STOP_LOSS,
    Code.COMPETITIVE_UNKNOWN,
    Code.PROVISIONAL_PARAMETERS,
)
_LIMITS = {"floor": "floor", "competitive": "competitive level", "cap": "cap"}


def _screening(case: Case) -> Screening:
    assert case.offer.screening
    return case.offer.screening


def _the_offer(case: Case) -> str:
    revision = case.offer.revision
    assert revision
    return (
        f"offer for {case.resource.name} (revision {revision.number}, submitted {day(revision.submitted_at)})"
    )


def _limits_sentence(result: Result) -> str:
    sentences = []
    for name, title in (("cap", "offer cap"), ("floor", "MOPR floor")):
        limits = (each.derivations[name].value for each in result.limits)
        values = list(dict.fromkeys(money(value) for value in limits if value is not None))
        if values:
            by_block = ", by block," if len(values) > 1 else ""
            sentences.append(f"The {title}{by_block} is {' or '.join(values)} per MW-day UCAP.")
    return " ".join(sentences)


def _screened_blocks(result: Result, *, to_seller: bool = True) -> Section:
    """A limit gets a column only if it differs between the blocks."""
    blocks = result.blocks
    varying = [name for name in _LIMITS if len({getattr(block, name) for block in blocks}) > 1]
    shared = [
        f"{title} {money(getattr(blocks[0], name))}"
        for name, title in _LIMITS.items()
        if name not in varying and getattr(blocks[0], name) is not None
    ]
    rows = [
        [
            f"{block.number} {block.segment}",
            number(block.mw),
            *(money(getattr(block, name)) for name in ("price", *varying, "mitigated_price")),
            block.verdict.label,
        ]
        for block in blocks
    ]
    columns = ["Block", "MW ICAP", "Price", *map(str.capitalize, varying), "If mitigated", "Verdict"]
    key = (
        f"Prices are in {units.PER_DAY_UCAP}. The competitive level is what a seller without market power "
        "would offer. “If mitigated” is the price after PJM has lowered a block to its cap."
    )
    held_to = [f"For every block: {'; '.join(shared)}."] if shared else []
    table = Table(columns, rows, [0, len(columns) - 1])
    return Section("The offer as screened", [key, *held_to], table, _findings(result, to_seller))


def _findings(result: Result, to_seller: bool) -> list[str]:
    """Findings that differ only in their first sentence give the rest, and the source, once."""
    notes, explained = [], set()
    for finding in result.findings:
        if finding.code in _ON_METHOD:
            continue
        first, *rest = re.split(r"(?<=\.) ", _said(finding, to_seller), maxsplit=1)
        explanation = (finding.code, *rest, *_source(finding))
        words = [first] if explanation in explained else [first, *explanation[1:]]
        notes.append(block_numbers(finding, result) + " ".join(words))
        explained.add(explanation)
    return notes


def _said(finding: StoredFinding, to_seller: bool) -> str:
    quotes_a_person = finding.code is Code.MUST_OFFER_EXCEPTION
    return finding.words if quotes_a_person else as_ours(finding.words, to_seller=to_seller)


def _source(finding: StoredFinding) -> list[str]:
    """We do not cite ourselves."""
    return [] if finding.source == OUR_CHOICE else [f"({finding.source})"]


def _appendix(result: Result, *, to_seller: bool = True) -> list[Section]:
    appendix = Appendix(to_seller=to_seller)
    for each in derivations(result):
        appendix.derive(each.title, each.steps)
    appendix.caution(
        block_numbers(each, result) + _said(each, to_seller)
        for each in result.findings
        if each.code in _ON_METHOD
    )
    return appendix.sections()


def _on_absence(case: Case, result: Result, approves: bool, reasons: str, by: User) -> Content:
    closed = day(case.due(Deadline.OFFER))
    ruling = "We accept that, for the reasons below" if approves else "We dispute that"
    next_step = (
        "No action is needed."
        if approves
        else "Send us your explanation, with documents, on the case's page."
    )
    withheld = [f"{each.words} ({each.source})" for each in result.findings if each.code in _MUST_OFFER]
    return letter_about(
        case,
        LetterKind.OFFER_APPROVED if approves else LetterKind.OFFER_DISPUTED,
        by,
        topic=TOPIC,
        subject=f"Capacity not offered: {'accepted' if approves else 'disputed'}",
        decision=f"The offer window closed on {closed} with no offer for {case.resource.name}, which "
        f"{result.headline}. {ruling}.",
        sections=[
            Section("Reasons", [reasons]),
            Section("The withheld MW", withheld),
            Section("Next step", [next_step]),
        ],
    )


def decision(case: Case, approves: bool, reasons: str, anti_competitive: bool, by: User) -> Content:
    result = _screening(case).found
    if case.offer.is_absent:
        return _on_absence(case, result, approves, reasons, by)
    sentences = [
        f"We {'approve' if approves else 'dispute'} your {_the_offer(case)}.",
        _limits_sentence(result),
    ]
    if result.withheld_mw:
        accepted = ", which we accept for the reasons below" if approves else ""
        sentences.insert(
            1, f"It withholds {number(result.withheld_mw)} MW that no exception covers{accepted}."
        )
    if result.mopr_reasons:
        sentences.append(f"The resource is subject to MOPR because of {' and '.join(result.mopr_reasons)}.")
    if approves and result.finds(Code.ABOVE_CAP):
        sentences.append("This approval does not raise the cap: PJM may still lower the blocks above it.")
    if anti_competitive:
        sentences.append("We find the offer anti-competitively low, and are notifying PJM.")
    if result.finds(Code.PROVISIONAL_PARAMETERS):
        sentences.append(PROVISIONAL)
    if result.finds(Code.UNVERIFIED_INPUT):
        sentences.append("Our review rests on figures of yours that we have not verified.")

    closes = f"the end of {day(case.due(Deadline.OFFER))}, Eastern time"
    if case.is_late_for(Deadline.OFFER):
        next_step = f"The offer window closed at {closes}. Tell us if our record of the offer is wrong."
    elif result.finds(Code.NO_MOPR_FLOOR) and not approves:
        next_step = (
            "Revising the offer cannot make it valid. The resource needs a unit-specific floor, "
            f"for which requests are due by the end of {day(case.request_due)}, Eastern time."
        )
    elif case.offer.is_from_pjm:
        next_step = f"This is the offer as filed with PJM. Any change must be made with PJM, by {closes}."
    elif approves:
        next_step = "This is not a must-offer exception." if result.withheld_mw else "Nothing more is needed."
        next_step += f" You may revise or withdraw the offer until {closes}; we review any revision."
    else:
        next_step = (
            f"Revise the offer, or submit it again with documents that answer these reasons, by {closes}."
        )

    kind = LetterKind.OFFER_APPROVED if approves else LetterKind.OFFER_DISPUTED
    given = [Section("Reasons", [reasons])] if reasons else []
    return letter_about(
        case,
        kind,
        by,
        filer=case.offer.revision.submitted_by if case.offer.revision else None,
        topic=TOPIC,
        subject=kind.label,
        decision=" ".join(filter(None, sentences)),
        sections=[*given, _screened_blocks(result), Section("Next step", [next_step])],
        appendix=_appendix(result),
    )


def notice(case: Case, reasons: str, by: User) -> Content:
    result = _screening(case).found
    next_step = (
        "We have told the seller of this finding. The offer window opens on "
        f"{day(case.auction.window_opens)}; "
        "please take the finding into account before the auction clears."
    )
    return letter_about(
        case,
        LetterKind.PJM_NOTICE,
        by,
        is_for_pjm=True,
        topic=NOTICE_TOPIC,
        subject="Notice of an anti-competitively low offer",
        decision=f"We find the {_the_offer(case)} of {case.seller.name} anti-competitively low.",
        sections=[
            Section("Reasons", [reasons]),
            _screened_blocks(result, to_seller=False),
            Section("Next step", [next_step]),
        ],
        appendix=_appendix(result, to_seller=False),
    )


def notice_withdrawn(case: Case, by: User) -> Content:
    why = "Our finding no longer applies to" if case.offer.stands else "The seller has withdrawn"
    return letter_about(
        case,
        LetterKind.PJM_NOTICE_WITHDRAWN,
        by,
        is_for_pjm=True,
        topic=NOTICE_TOPIC,
        subject="Notice withdrawn",
        decision=(f"We withdraw our earlier notice. {why} the {_the_offer(case)} of {case.seller.name}."),
        sections=[Section("Next step", ["No action is needed on the earlier notice."])],
    )
