"""The seller's moves on an offer."""

from collections.abc import Mapping, Sequence

from django.db import transaction

from msoc_review.accounts import audit
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from offers.letters import offer_letters
from offers.models import Case, Document, Offer, OfferRevision, Screening
from offers.models.workflow import OFFER_MOVES, OfferState
from offers.rules.calendar import Deadline
from offers.rules.filing import Filing
from offers.rules.records import Record
from offers.rules.results import Result
from offers.services import decisions, letters, screening, terms
from offers.services.cases import (
    event,
    in_batches,
    locked,
    log,
    require_in_time,
    require_move,
    require_version,
    save_all,
    tell,
)


def obstacle_to_filing(case: Case) -> str:
    """Otherwise a seller could cover the offer that PJM has with one that passes."""
    if not case.offer.is_from_pjm:
        return ""
    return (
        "The offer as you filed it with PJM is on record, and one entered here cannot replace it. "
        "Change it with PJM, or tell the monitor if the record is wrong."
    )


def require_offerable(case: Case, *, as_draft: bool = False) -> None:
    require_in_time(case, Deadline.OFFER, "change the offer")
    if case.is_retired:
        raise Refusal("The resource is recorded as retired or sold, so it cannot be offered.")
    if not as_draft and (obstacle := obstacle_to_filing(case)):
        raise Refusal(obstacle)


def _draft_record(case: Case, filing: Filing) -> Record | None:
    return None if case.offer.revision and filing == terms.submitted_filing(case) else filing.to_record()


def _save_offers(cases: Sequence[Case]) -> None:
    for case in cases:
        case.offer.edit_version += 1
        case.offer.unfinished = {}
    fields = [field.name for field in Offer._meta.concrete_fields if not field.primary_key]
    save_all([case.offer for case in cases], fields)


def _set_draft(case: Case, filing: Filing) -> None:
    case.offer.draft = _draft_record(case, filing)
    if case.offer.state == OfferState.NOT_STARTED:
        case.offer.state = OfferState.DRAFT


def store_drafts(drafts: Sequence[tuple[Case, Filing]], by: User) -> None:
    """The caller holds the cases' locks, and has checked the move."""
    for case, filing in drafts:
        _set_draft(case, filing)
    _save_offers([case for case, _ in drafts])
    audit.append(
        event(
            case,
            by,
            "offer.draft_saved",
            "Saved a draft of the offer." if case.offer.draft else "Discarded the draft.",
        )
        for case, _ in drafts
    )


def _decision_holds(offer: Offer, result: Result) -> bool:
    """PJM's record may only confirm the offer that was decided."""
    is_decided = offer.stands and not offer.is_waiting
    return is_decided and offer.screening is not None and offer.screening.found.grounds == result.grounds


def store_revisions(
    entries: Sequence[tuple[Case, Filing, Result]], by: User, origin: str = "", *, is_from_pjm: bool = False
) -> None:
    """Freeze each filing with its screening. The caller holds the cases' locks, and has checked the move."""
    revisions = OfferRevision.objects.bulk_create(
        (
            OfferRevision(
                case=case,
                number=(case.offer.revision.number if case.offer.revision else 0) + 1,
                content=filing.to_record(),
                submitted_by=by,
                is_from_pjm=is_from_pjm,
            )
            for case, filing, _ in entries
        ),
        batch_size=200,
    )
    screenings, events = [], []
    for (case, _, result), revision in zip(entries, revisions, strict=True):
        offer = case.offer
        if not (is_from_pjm and _decision_holds(offer, result)):
            offer.state = OfferState.SUBMITTED
        offer.revision, offer.draft = revision, None
        reason = f"{revision} was {'loaded as filed with PJM' if is_from_pjm else 'submitted'}"
        screenings.append(screening.adopt(case, result, reason))
        verb = "Recorded, as filed with PJM," if is_from_pjm else "Submitted"
        summary = f"{verb} revision {revision.number} of the offer{origin}. Screening: {result.headline}."
        events.append(event(case, by, "offer.submitted", summary, revision=revision.number))
    Screening.objects.bulk_create(screenings, batch_size=50)
    cases = [case for case, *_ in entries]
    _save_offers(cases)
    for part in in_batches(cases):
        Document.objects.filter(case__in=part, request=None).update(is_on_record=True)
    audit.append(events)


@transaction.atomic
def save_draft(*, case: Case, filing: Filing, version: int, by: User) -> Case:
    case = locked(case)
    require_move(OFFER_MOVES["save"], case.offer.state, case, by)
    if _draft_record(case, filing) != case.offer.draft:
        require_version(version, case.offer.edit_version, "The offer")
        store_drafts([(case, filing)], by)
    elif case.offer.unfinished:
        _save_offers([case])
    return case


@transaction.atomic
def autosave(*, case: Case, filing: Filing, unfinished: Mapping[str, str], version: int, by: User) -> Case:
    """Not logged: the monitor reads the log, and has no business watching a seller type."""
    case = locked(case)
    require_move(OFFER_MOVES["save"], case.offer.state, case, by)
    require_version(version, case.offer.edit_version, "The offer")
    _set_draft(case, filing)
    case.offer.unfinished = dict(unfinished)
    case.offer.edit_version += 1
    case.offer.save()
    return case


@transaction.atomic
def submit(*, case: Case, filing: Filing, version: int, by: User) -> Case:
    """Freeze a revision and screen it. Submitting what already stands changes nothing."""
    case = locked(case)
    offer = case.offer
    require_move(OFFER_MOVES["submit"], offer.state, case, by)
    require_offerable(case)
    if not filing.blocks:
        raise Refusal("An offer needs at least one block.")
    # A disputed offer may go back unchanged, with documents or messages that answer the dispute.
    if offer.state in (OfferState.SUBMITTED, OfferState.APPROVED) and filing == terms.submitted_filing(case):
        return save_draft(case=case, filing=filing, version=version, by=by)
    require_version(version, offer.edit_version, "The offer")
    store_revisions([(case, filing, screening.screen(case, filing))], by)
    # Reviewers watch the queue; mail about each of 1,400 offers would reach nobody.
    tell(case, by, "an offer was submitted", monitor_too=case.assignee_id is not None)
    return case


def end(case: Case, summary: str, by: User | None) -> None:
    """The caller holds the lock."""
    screening.end(case.offer, OfferState.WITHDRAWN)
    log(case, by, "offer.withdrawn", summary)
    if notice := decisions.live_notice(case):
        letters.issue(case, offer_letters.notice_withdrawn(case, notice.signed_by), notice.signed_by)


@transaction.atomic
def withdraw(*, case: Case, by: User) -> Case:
    case = locked(case)
    require_move(OFFER_MOVES["withdraw"], case.offer.state, case, by)
    if obstacle := obstacle_to_filing(case):
        raise Refusal(obstacle)
    end(case, "Withdrew the offer.", by)
    tell(case, by, "the offer was withdrawn", monitor_too=case.assignee_id is not None)
    return case
