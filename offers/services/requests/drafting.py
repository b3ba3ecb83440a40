"""The seller's side: starting a request, filling it in, submitting it, and withdrawing it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from msoc_review.accounts.access import require
from msoc_review.accounts.models import AuditEvent, Role, User
from msoc_review.core.errors import Misfit, Refusal
from offers.models import Case, Message, Request, RequestRevision, live_request
from offers.models.workflow import RequestState
from offers.rules.calendar import Deadline
from offers.rules.records import to_record
from offers.rules.requests import lines
from offers.rules.requests.checklist import misfits
from offers.rules.requests.checks import Background, Flag, late_claims, run_checks
from offers.rules.requests.claims import Claim, Values
from offers.rules.requests.lines import Method
from offers.services import cases, conversation
from offers.services.requests import copying, moves, plant_checks, valuing

# What the wings add to a submission, inside its transaction. `offers.apps` fills this in.
ON_SUBMISSION: list[Callable[[Request], None]] = []
_SUBMISSIONS: dict[str, str] = {RequestState.DRAFT: "submit", RequestState.INFORMATION_REQUESTED: "resubmit"}


@dataclass(frozen=True)
class Certification:
    officer: str
    title: str
    statements: list[str]


def statements_for(claim: Claim) -> dict[str, str]:
    statements = {"accurate": "The information in this request is true, accurate and complete."}
    if claim.method.uses_costs:
        statements["no_energy_costs"] = (
            "No cost claimed here, such as major maintenance, can be included in the unit's "
            "cost-based energy offers."
        )
    if claim.cpqr_basis != "none" or claim.among(lines.BLOCKS):
        statements["no_energy_risk"] = "The CPQR claimed here includes no energy market risk."
    return statements


def previous_request(case: Case, slot: str) -> Request | None:
    """The resource's latest filing in an earlier auction, of this delivery year or one before."""
    year, kind = case.auction.start_year, case.auction.kind
    is_earlier = Q(case__auction__start_year__lt=year) | Q(
        case__auction__start_year=year, case__auction__kind__lt=kind
    )
    filed = (
        Request.objects.in_full().filter(is_earlier, case__resource=case.resource_id).exclude(revision=None)
    )
    methods = [method for method in Method if method.slot == slot]
    return (
        filed.filter(method__in=methods)
        .order_by("case__auction__start_year", "case__auction__kind", "pk")
        .last()
    )


def _require_open_to(case: Case, method: Method) -> None:
    if method not in valuing.methods_for(case):
        raise Refusal(f"“{method.label}” is not open to this resource in this auction.")


def require_startable(case: Case, method: Method) -> None:
    # A deactivation's own date can be extended past that of the other requests.
    if method is not Method.EXCEPTION or case.is_late_for(Deadline.DEACTIVATION_NOTICE):
        cases.require_in_time(case, Deadline.REQUEST, "start a request")
    _require_open_to(case, method)
    if live := live_request(case, method.slot):
        raise Refusal(
            f"This resource has a request for “{live.kind.label}” already. Withdraw it to start another."
        )


@transaction.atomic
def start(
    *, case: Case, method: Method, copy: bool = False, sister: Request | None = None, by: User
) -> Request:
    require(by, Role.SELLER, seller_id=case.seller_id)
    case = cases.locked(case)
    require_startable(case, method)
    previous = previous_request(case, method.slot) if copy else None
    if copy and not (previous and previous.method == method):
        raise Refusal("There is no earlier request of this kind to copy.")
    draft = copying.from_earlier(previous, case) if previous else {}
    if sister:
        if sister not in copying.sisters(case):
            raise Refusal("Only a request for another of this seller's units in this auction can be copied.")
        draft = copying.from_sister(sister)
    request = Request.objects.create(case=case, limit=method.limit, method=method.value, draft=draft)
    origin = f", as a copy of the one for {previous.case.auction}" if previous else ""
    summary = f"Started a draft {method.limit} request{origin}."
    cases.log(case, by, "request.start", summary, request=request.reference)
    return request


def _keeping_run(values: Mapping[str, Values], draft: Mapping[str, Values]) -> Mapping[str, Values]:
    """A CPQR stays tied to its run until its figure is changed."""
    before, now = draft.get(lines.CPQR.key, {}), values.get(lines.CPQR.key, {})
    if lines.RUN in before and now.get("amount") == before["amount"]:
        return {**values, lines.CPQR.key: {lines.RUN: before[lines.RUN], **now}}
    return values


def _with_waiting_note(values: Mapping[str, Values], request: Request) -> Mapping[str, Values]:
    """A CPQR's note may be typed before the run that gives its figure."""
    now, note = values.get(lines.CPQR.key, {}), request.unfinished.get("cpqr-note")
    return {**values, lines.CPQR.key: {**now, "note": note}} if note and lines.RUN in now else values


def store_lines(request: Request, values: Mapping[str, Values], by: User) -> None:
    """The caller holds the lock, and has checked the move."""
    if _store(request, values, {}):
        summary = f"Saved a draft of the {request.limit} request."
        cases.log(request.case, by, "request.edit", summary, request=request.reference)


def _store(request: Request, values: Mapping[str, Values], unfinished: Mapping[str, str]) -> bool:
    """Setting a line drops what was half typed in it. Says whether any line changed."""
    draft = request.working_claim.with_lines(values).lines
    others = {name: text for name, text in request.unfinished.items() if line_of(name) not in values}
    is_changed: bool = draft != request.draft
    if is_changed or {**others, **unfinished} != request.unfinished:
        request.draft, request.unfinished = draft, {**others, **unfinished}
        request.edit_version += 1
        request.save()
    return is_changed


def line_of(field: str) -> str:
    return field.partition("-")[0]


def require_fit(case: Case, claim: Claim) -> None:
    for field, message in misfits(claim, case.most_mw):
        raise Misfit(field, message)


def require_own_lines(request: Request, keys: Collection[str]) -> None:
    if foreign := [key for key in keys if lines.LINES[key] not in request.working_claim.own_lines()]:
        raise Refusal(f"This request cannot set “{lines.LINES[foreign[0]].label}”.")


@transaction.atomic
def save_lines(*, request: Request, values: Mapping[str, Values], version: int, by: User) -> Request:
    request = moves.begin(request, "edit", by)
    values = _keeping_run(_with_waiting_note(values, request), request.draft)
    require_own_lines(request, [key for key in values if values[key]])
    claim = request.working_claim.with_lines(values)
    if claim.lines != request.draft:
        cases.require_version(version, request.edit_version, "The request")
    require_fit(request.case, claim)
    store_lines(request, values, by)
    return request


@transaction.atomic
def autosave(
    *, request: Request, values: Mapping[str, Values], unfinished: Mapping[str, str], version: int, by: User
) -> Request:
    """Not logged: the monitor reads the log, and has no business watching a seller type."""
    request = moves.begin(request, "edit", by)
    cases.require_version(version, request.edit_version, "The request")
    require_own_lines(request, values)
    _store(request, _keeping_run(values, request.draft), unfinished)
    return request


def submission_move(request: Request) -> str:
    return _SUBMISSIONS.get(request.state, "revise")


@transaction.atomic
def submit(
    *, request: Request, certification: Certification, note: str = "", version: int, by: User
) -> Request:
    """Freeze a revision. `version` is the draft that the officer certified."""
    request = moves.locked(request)
    name, case, claim = submission_move(request), request.case, request.working_claim
    moves.check(request, name, by)
    documents = list(request.documents.values("reference", "filename", "sha256", "lines"))
    if request.revision and (request.draft, documents) == (
        request.revision.lines,
        request.revision.documents,
    ):
        raise Refusal(f"Nothing has changed since revision {request.revision.number}, which is submitted.")
    cases.require_version(version, request.edit_version, "The request")
    if lacking := [
        need.text for need in valuing.needs(request, claim) if need.blocks_submission and not need.is_met
    ]:
        raise Refusal(f"The request still needs: {'; '.join(lacking)}.")
    if not (certification.officer and set(statements_for(claim).values()) <= set(certification.statements)):
        raise Refusal("An officer must make every certification.")

    _require_open_to(case, request.kind)
    require_fit(case, claim)
    plant_checks.require_fit(request)
    if request.adopts:
        claim = claim.with_lines({lines.ADOPTED.key: valuing.shared_figures(request.adopts)})
        request.draft = claim.lines
    previous, filed = previous_request(case, request.kind.slot), request.filed_claim
    background = Background(
        valuing.documented(request),
        case.resource.in_service_year,
        previous.filed_claim if previous else None,
        case.cleared_before,
        timezone.localdate(),
        case.auction.inflation,
    )
    flags = (
        run_checks(claim, valuing.terms_of(case), background)
        + _overtaken_changes(request)
        + plant_checks.flags(request)
    )
    if request.revision and case.is_late_for(Deadline.REQUEST):
        flags += late_claims(filed, claim, valuing.terms_of(case))
    request.revision = RequestRevision.objects.create(
        request=request,
        number=request.revision.number + 1 if request.revision else 1,
        lines=request.draft,
        valuation=to_record(valuing.valuation(case, claim)),
        documents=documents,
        certification=asdict(certification),
        flags=[flag._asdict() for flag in flags],
        submitted_by=by,
    )
    request.documents.update(is_on_record=True)
    request.stake = valuing.stake(case, claim, request.schedules.requested)
    # A change to a line that is no longer claimed would put the line back.
    dropped = filed.lines.keys() - {*request.draft, lines.REVENUE.key, lines.CPQR.key}
    request.changes = {key: change for key, change in request.changes.items() if key not in dropped}
    request.answer_by = None
    for follow_up in ON_SUBMISSION:
        follow_up(request)
    if note:
        conversation.add(
            case, by, note, heading=f"With revision {request.revision.number} of the {request.limit} request"
        )
    summary = (
        f"Submitted revision {request.revision.number} of the {request.limit} request, certified by "
        f"{certification.officer}."
    )
    return moves.finish(request, name, by, summary)


def _overtaken_changes(request: Request) -> list[Flag]:
    """The reviewer's saved changes are kept, but one to a line that the seller has revised needs another
    look.
    """
    before = request.filed_claim.lines
    return [
        Flag(
            "change_overtaken",
            key,
            f"The seller has revised {lines.LINES[key].label}, where a change is proposed.",
        )
        for key in request.changes
        if before.get(key) != request.draft.get(key)
    ]


def question_on(request: Request) -> Message | None:
    """The latest one. The case's conversation may also hold questions on its other requests."""
    asked = AuditEvent.objects.filter(
        subject=request.case.reference, action="request.ask", data__request=request.reference
    ).first()
    questions = request.case.messages.filter(heading__startswith="Request for information")
    return questions.filter(sent_at__lte=asked.at).last() if asked else None


@transaction.atomic
def answer(*, request: Request, text: str, discard_changes: bool = False, by: User) -> Request:
    """Answer a request for information without changing any figure."""
    request = moves.begin(request, "answer", by)
    moves.need_words(text, "your answer")
    if request.has_unsent_changes:
        if not discard_changes:
            raise Refusal(
                "You have changes that are not submitted. Submit them as a revision, or discard them."
            )
        request.draft, request.unfinished = request.filed_claim.lines, {}
        request.edit_version += 1
    conversation.add(request.case, by, text, heading=f"Answer on the {request.limit} request")
    request.answer_by = None
    return moves.finish(request, "answer", by, "Answered the request for information.")


@transaction.atomic
def withdraw(*, request: Request, by: User) -> Request:
    request = moves.begin(request, "withdraw", by)
    return moves.finish(request, "withdraw", by, f"Withdrew the {request.limit} request.")
