"""The seller's moves on an offer."""

from django.db import transaction

from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from offers.filing import Filing
from offers.models import Case, OfferRevision
from offers.rules import Verdict
from offers.services import screening, terms
from offers.services.cases import locked, log, require_move, require_version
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
    if offer.stands and filing == terms.submitted_filing(case):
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
    case.documents.update(is_on_record=True)
    summary = f"Submitted revision {number} of the offer. Screening: {Verdict(offer.verdict).label.lower()}."
    log(case, by, "offer.submitted", summary, revision=number)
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
    return case
