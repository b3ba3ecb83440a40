"""The buyer-side review, and MOPR that PJM or FERC imposes whatever a seller certified."""

from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Misfit, Refusal
from msoc_review.core.templatetags.ui import day
from offers.letters import mopr_letters
from offers.letters.content import Content
from offers.models import Authority, BuyerSideReview, Case, ConcernKind
from offers.rules.calendar import DAYS_TO_ANSWER_BUYER_SIDE, Deadline, has_passed
from offers.services import concerns, conversation, letters
from offers.services.cases import locked, log, require_in_time, tell
from offers.services.screening import rescreen


@dataclass(frozen=True)
class Order:
    authority: Authority
    imposes: bool
    decided_on: date
    reference: str


def review_of(case: Case) -> BuyerSideReview | None:
    return BuyerSideReview.objects.filter(case=case).first()


def _require_generator(case: Case, by: User) -> None:
    require(by, Role.REVIEWER)
    if not case.must_certify:
        raise Refusal("Only generation can be subject to MOPR.")


def require_openable(case: Case, by: User) -> None:
    _require_generator(case, by)
    if review_of(case):
        raise Refusal("This resource has had its buyer-side review opened already.")
    require_in_time(case, Deadline.BUYER_SIDE, "open a buyer-side review")


def _answer_by() -> date:
    return timezone.localdate() + timedelta(DAYS_TO_ANSWER_BUYER_SIDE)


def opening_letter(*, case: Case, basis: str, by: User) -> Content:
    require_openable(case, by)
    if not basis.strip():
        raise Misfit("basis", "Give the basis of the review.")
    return mopr_letters.buyer_side_review(case, basis, _answer_by(), by)


@transaction.atomic
def open_review(*, case: Case, basis: str, by: User) -> None:
    case = locked(case)
    letter = letters.issue(case, opening_letter(case=case, basis=basis, by=by), by)
    review = BuyerSideReview.objects.create(case=case, basis=basis, opened_by=by, answer_by=_answer_by())
    summary = f"Opened a buyer-side review, to be answered by {day(review.answer_by)}."
    log(case, by, "buyer_side.opened", summary, letter=letter.reference)
    tell(case, by, "a buyer-side review needs your answer")


@transaction.atomic
def answer(*, case: Case, text: str, by: User) -> None:
    require(by, Role.SELLER, seller_id=case.seller_id)
    case = locked(case)
    review = review_of(case)
    if review is None or review.closed_at or review.answered_at:
        raise Refusal("No buyer-side review waits for your answer.")
    if has_passed(review.answer_by, timezone.now()):
        raise Refusal(
            f"The answer was due on {day(review.answer_by)}. You can still send a message on the case."
        )
    if not text.strip():
        raise Misfit("answer", "Write your answer.")
    review.answered_at = timezone.now()
    review.save()
    conversation.add(case, by, text, heading="Answer in the buyer-side review")
    concerns.add(case, ConcernKind.BUYER_SIDE, "The seller has answered. PJM's finding is not recorded yet.")
    log(case, by, "buyer_side.answered", "Answered in the buyer-side review.")
    tell(case, by, "the buyer-side review has an answer")


def order_letter(*, case: Case, order: Order, by: User) -> Content:
    _require_generator(case, by)
    if order.decided_on > timezone.localdate():
        raise Misfit("decided_on", "That day is in the future.")
    if not order.reference.strip():
        raise Misfit("reference", "Give the finding's reference or reasons.")
    after = copy(case)
    after.mopr_imposed_by = order.authority if order.imposes else ""
    return mopr_letters.finding(after, order.authority, order.decided_on, order.reference, by)


@transaction.atomic
def record_order(*, case: Case, order: Order, by: User) -> None:
    """A later record replaces an earlier one, so a finding can be reversed."""
    case = locked(case)
    letter = letters.issue(case, order_letter(case=case, order=order, by=by), by)
    Case.objects.filter(pk=case.pk).update(mopr_imposed_by=order.authority if order.imposes else "")
    BuyerSideReview.objects.filter(case=case, closed_at=None).update(closed_at=timezone.now())
    concerns.settle(case, ConcernKind.BUYER_SIDE)
    effect = "puts" if order.imposes else "does not put"
    summary = (
        f"Recorded {order.authority.label} of {day(order.decided_on)}, which {effect} the "
        "resource under MOPR."
    )
    log(case, by, "case.mopr_finding", summary, letter=letter.reference)
    tell(case, by, "there is a finding on MOPR")
    rescreen(case=case, reason="A finding on MOPR was recorded")
