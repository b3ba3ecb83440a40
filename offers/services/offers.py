"""The seller's moves on an offer."""

from django.db import transaction

from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from offers.filing import Filing
from offers.letters import offer_letters
from offers.models import Case, OfferRevision
from offers.rules import Verdict
from offers.services import decisions, letters, screening, terms
from offers.services.cases import locked, log, require_move, require_version, tell
from offers.workflow import OFFER_MOVES, OfferState


@transaction.atomic
def save_draft(*, case: Case, filing: Filing, version: int, by: User) -> Case:
    case = locked(case)
    offer = case.offer
    require_move(OFFER_MOVES["save"], offer.state, case, by)
    record = None if offer.revision and filing == terms.submitted_filing(case) else filing.to_record()
    if record == offer.draft:
        return case
    require_version(version, offer.edit_version, "The offer")
    offer.draft = record
    if offer.state == OfferState.NOT_STARTED:
        offer.state = OfferState.DRAFT
    offer.edit_version += 1
    offer.save()
    log(case, by, "offer.draft_saved", "Saved a draft of the offer." if record else "Discarded the draft.")
    return case


@transaction.atomic
def submit(*, case: Case, filing: Filing, version: int, by: User) -> Case:
    """Freeze a revision and screen it. Submitting what already stands changes nothing."""
    case = locked(case)
    offer = case.offer
    require_move(OFFER_MOVES["submit"], offer.state, case, by)
    if not filing.blocks:
        raise Refusal("An offer needs at least one block.")
    if case.resource.is_retired:
        raise Refusal("The resource is recorded as retired or sold, so it cannot be offered.")
    # A disputed offer may go back unchanged, with documents or messages that answer the dispute.
    if offer.state in (OfferState.SUBMITTED, OfferState.APPROVED) and filing == terms.submitted_filing(case):
        return save_draft(case=case, filing=filing, version=version, by=by)
    require_version(version, offer.edit_version, "The offer")
    number = offer.revision.number + 1 if offer.revision else 1
    offer.revision = OfferRevision.objects.create(
        case=case, number=number, content=filing.to_record(), submitted_by=by
    )
    screening.store(case, screening.screen(case, filing), f"Revision {number} was submitted")
    offer.state, offer.draft = OfferState.SUBMITTED, None
    offer.edit_version += 1
    offer.save()
    case.documents.filter(request=None).update(is_on_record=True)
    summary = f"Submitted revision {number} of the offer. Screening: {Verdict(offer.verdict).label.lower()}."
    log(case, by, "offer.submitted", summary, revision=number)
    # Reviewers watch the queue; mail about each of 1,400 offers would reach nobody.
    tell(case, by, "an offer was submitted", monitor_too=case.assignee_id is not None)
    return case


@transaction.atomic
def withdraw(*, case: Case, by: User) -> Case:
    case = locked(case)
    offer = case.offer
    require_move(OFFER_MOVES["withdraw"], offer.state, case, by)
    offer.state = OfferState.WITHDRAWN
    offer.edit_version += 1
    offer.review_version += 1
    offer.save()
    log(case, by, "offer.withdrawn", "Withdrew the offer.")
    if notice := decisions.live_notice(case):
        letters.issue(case, offer_letters.notice_withdrawn(case, notice.signed_by), notice.signed_by)
    tell(case, by, "the offer was withdrawn", monitor_too=case.assignee_id is not None)
    return case
