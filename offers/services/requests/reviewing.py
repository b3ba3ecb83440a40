"""The monitor's side: questions, changes to lines, and the determination.

A move that issues a letter has a `…_letter` twin, which makes the same checks and returns the preview.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts.models import User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import day
from offers.letters import request_letters
from offers.letters.content import Content
from offers.letters.simulation_summary import Cited
from offers.models import Case, ConcernKind, Determination, Request
from offers.models.workflow import REQUEST_MOVES, RequestState
from offers.rules.calendar import Deadline
from offers.rules.records import Record, to_record
from offers.rules.requests.changes import Change, changed_claim, leaves_nothing
from offers.rules.requests.checks import proposes_other_revenue
from offers.rules.requests.lines import ADOPTED, BLOCKS, ESSENTIAL, EXCEPTION, REVENUE, SALE, Method
from offers.rules.requests.results import Comparison
from offers.services import assumptions, cases, concerns, conversation, evidence, letters, monitor
from offers.services.requests import drafting, moves, valuing
from offers.services.screening import rescreen_later
from simulations.services import rechecks

MONITORS_REVENUE = Change({"basis": "monitor"}, "We use our own figure for net revenue.")


@dataclass(frozen=True)
class Finding:
    reasons: str = ""
    accepts_revenue: bool = False
    favours_seller: bool = False  # Confirms changes that give the seller more than it asked for.
    denies: bool = False


@transaction.atomic
def start_review(*, request: Request, by: User) -> Request:
    request = moves.begin(request, "start_review", by)
    if request.case.assignee_id is None:
        monitor.assign(cases=[request.case], assignee=by, by=by)
    return moves.finish(request, "start_review", by, f"Began reviewing the {request.limit} request.")


def working_move(request: Request) -> str:
    """The move that lets a reviewer work on the lines. Saving that work begins the review."""
    return "start_review" if request.state == RequestState.SUBMITTED else "change_lines"


def ask_letter(*, request: Request, question: str, answer_by: date, version: int, by: User) -> Content:
    moves.check(request, "ask", by, version)
    moves.need_words(question, "what you need to know")
    latest = request.case.due(Deadline.DETERMINATION)
    if not timezone.localdate() <= answer_by <= latest:
        raise Refusal(
            f"Choose a day from today to {day(latest)}. A request for information extends no deadline."
        )
    return request_letters.information_request(request, question, answer_by, by)


@transaction.atomic
def ask(*, request: Request, question: str, answer_by: date, version: int, by: User) -> Request:
    request = moves.locked(request)
    content = ask_letter(request=request, question=question, answer_by=answer_by, version=version, by=by)
    letter = letters.issue(request.case, content, by)
    conversation.add(request.case, by, question, heading=f"Request for information, due {day(answer_by)}")
    request.answer_by = answer_by
    return moves.finish(
        request, "ask", by, f"Asked for information by {day(answer_by)}.", letter=letter.reference
    )


@transaction.atomic
def resume(*, request: Request, by: User) -> Request:
    request = moves.begin(request, "resume", by)
    request.answer_by = None
    return moves.finish(request, "resume", by, "Resumed the review without waiting for an answer.")


@transaction.atomic
def save_changes(*, request: Request, changes: Mapping[str, Change], version: int, by: User) -> Request:
    """Work in progress. The seller sees none of it until a determination is issued."""
    request = moves.begin(request, "change_lines", by)
    record = {key: change._asdict() for key, change in changes.items()}
    if record == request.changes:
        return request
    cases.require_version(version, request.review_version, "The request")
    if not all(change.reason.strip() for change in changes.values()):
        raise Refusal("Each change needs a reason.")
    altered = changed_claim(request.filed_claim, changes)
    if altered.later_mw() and altered.later_mw() >= request.case.most_mw:
        raise Refusal("The later blocks must leave some MW for the first.")
    if changes.keys() & {EXCEPTION.key, SALE.key}:
        drafting.require_fit(request.case, altered)
    request.changes = record
    request.review_version += 1
    request.save()
    summary = f"Saved {len(record)} proposed change(s) to the {request.limit} request."
    cases.log(request.case, by, "request.change_lines", summary, internal=True, request=request.reference)
    return request


@transaction.atomic
def save_review(*, request: Request, changes: Mapping[str, Change], version: int, by: User) -> Request:
    """As `save_changes`, for one who has read this version, and beginning the review if nobody has."""
    request = moves.locked(request)
    moves.check(request, working_move(request), by, version)
    if request.state == RequestState.SUBMITTED:
        request = start_review(request=request, by=by)
    return save_changes(request=request, changes=changes, version=request.review_version, by=by)


def opening_changes(request: Request) -> Record:
    """A review starts from what is saved, and from the monitor's net revenue if it has one."""
    if keeps_sellers_revenue(request) and valuing.terms_of(request.case).resource.knows_revenue:
        return {REVENUE.key: MONITORS_REVENUE._asdict(), **request.changes}
    return dict(request.changes)


def keeps_sellers_revenue(request: Request) -> bool:
    return REVENUE.key not in request.changes and proposes_revenue(request)


def proposes_revenue(request: Request) -> bool:
    return proposes_other_revenue(request.filed_claim, valuing.terms_of(request.case))


def has_accepted_revenue(request: Request) -> bool:
    """So that a correction starts from the determination as it was issued."""
    decided = None if request.is_denied else request.determination
    return decided is not None and REVENUE.key not in {*decided.changes, *request.changes}


def favourable_changes(request: Request, comparison: Comparison) -> list[str]:
    """Those that give the seller more than it asked for, such as a cost struck from a floor."""
    filed = request.filed_claim
    altered = changed_claim(filed, valuing.changes_from(request.changes))
    more_mw = {
        line.key for line in (SALE, *BLOCKS) if altered.amount(line, "mw") > filed.amount(line, "mw") > 0
    }
    return [
        row.line
        for row in comparison.rows
        if row.key in request.changes
        and (row.key in more_mw or any((each or 0) * request.kind.favoured > 0 for each in row.effects))
    ]


def determination_move(request: Request, comparison: Comparison) -> str:
    """A value worse than the seller asked for is a dispute, even if only the monitor's own figures moved."""
    if leaves_nothing(valuing.changes_from(request.changes)):
        return "deny"
    is_worse = any((total.difference or 0) * request.kind.favoured < 0 for total in comparison.totals)
    return "dispute" if request.changes or is_worse else "approve"


class _Determined(NamedTuple):
    move: str
    comparison: Comparison
    reasons: str
    letter: Content


def _cited(request: Request) -> Cited | None:
    if (run := evidence.monitors_run(request)) is None:
        return None
    departures = assumptions.Assumed(request.case.auction).departures(run, request.case)
    doubted = [history.get_kind_display().lower() for history in rechecks.doubted_sources(run)]
    return Cited(run, list(map(str, departures)), doubted)


def _denied(request: Request, finding: Finding, by: User) -> _Determined:
    struck = [request.changes[line.key] for line in ESSENTIAL if line.key in request.changes]
    reasons = finding.reasons.strip() or " ".join(each["reason"] for each in struck if each["values"] is None)
    if not reasons:
        raise Misfit("reasons", "A denial needs reasons.")
    letter = request_letters.denial(request, reasons, valuing.fallback(request), by)
    return _Determined("deny", valuing.comparison(request, {}), reasons, letter)


def _require_grounds(request: Request, comparison: Comparison, finding: Finding) -> None:
    if wanted := comparison.monitors.wanted or comparison.sellers.wanted:
        raise Refusal(f"The {request.limit} cannot be worked out without: {wanted}.")
    if comparison.monitors.uses_estimate:
        raise Refusal("The UCAP factor is still the seller's estimate. Enter the monitor's own on the case.")
    if keeps_sellers_revenue(request) and not finding.accepts_revenue:
        raise Refusal("The seller's net revenue is not the monitor's. Accept it, or change that line.")
    if request.kind is Method.OPPORTUNITY_COST and SALE.key not in {
        *request.filed_claim.lines,
        *request.changes,
    }:
        raise Refusal(
            "The request gives no MW for the sale. Add that line, or ask the seller for a revision."
        )
    source = request.adopts
    if source and ADOPTED.key not in request.changes and (not source.determination or source.is_denied):
        raise Refusal(
            "The co-owner's filing that this adopts has no determined value. Determine that first, "
            "set the adopted figures yourself, or deny this request."
        )
    if (favourable := favourable_changes(request, comparison)) and not finding.favours_seller:
        raise Refusal(
            f"These changes favor the seller over its own request: {'; '.join(favourable)}. "
            "Confirm that, or undo them."
        )


def _determined(request: Request, finding: Finding, version: int, by: User) -> _Determined:
    moves.check(
        request, "approve", by, version
    )  # Disputing and denying are allowed exactly when approving is.
    if request.case.is_late_for(request.response_deadline):
        raise Refusal(
            f"The seller's time to respond has passed. Extend “{request.response_deadline.label}” first."
        )
    comparison = valuing.comparison(request, request.changes)
    name = "deny" if finding.denies else determination_move(request, comparison)
    if name == "deny":
        return _denied(request, finding, by)
    _require_grounds(request, comparison, finding)
    if request.determination and not finding.reasons.strip():
        raise Refusal("Say why the earlier determination is being corrected.")
    cited = _cited(request)
    letter = request_letters.determination(request, name == "approve", comparison, finding.reasons, cited, by)
    return _Determined(name, comparison, finding.reasons, letter)


def determination_letter(*, request: Request, finding: Finding, version: int, by: User) -> Content:
    return _determined(request, finding, version, by).letter


@transaction.atomic
def determine(*, request: Request, finding: Finding, version: int, by: User) -> Request:
    request = moves.locked(request)
    name, comparison, reasons, content = _determined(request, finding, version, by)
    assert request.revision
    request.determination = Determination.objects.create(
        revision=request.revision,
        outcome=str(REQUEST_MOVES[name].target),
        changes=request.changes,
        comparison=to_record(comparison),
        reasons=reasons,
        decided_by=by,
    )
    if name != "deny" and (run := evidence.monitors_run(request)):  # The letter cites it.
        evidence.runs_of(request.case).filter(pk=run.pk).update(seller_may_see=True)
    # After a correction the seller answers afresh.
    request.commitment, request.disagreed, request.referred_to_ferc, request.answer_by = (
        None,
        False,
        None,
        None,
    )
    request.review_drafts.filter(author=by).delete()
    letter = letters.issue(request.case, content, by)
    summary = f"{request.determination} revision {request.revision.number} of the {request.limit} request."
    concerns.settle(request.case, ConcernKind.UPGRADE, request)
    rescreen_later(Case.objects.filter(requests__adopts=request), "The filing that it adopts was determined")
    return moves.finish(request, name, by, summary, letter=letter.reference)
