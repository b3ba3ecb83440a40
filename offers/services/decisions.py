"""The reviewer's decision on an offer."""

from dataclasses import dataclass

from django.db import transaction

from msoc_review.accounts.models import User
from msoc_review.core.errors import Conflict, Refusal
from offers.letters import offer_letters
from offers.letters.content import Content
from offers.models import Case, ConcernKind, Decision, Letter, LetterKind
from offers.models.workflow import ABSENCE_OUTCOMES, OFFER_MOVES, OfferState
from offers.rules import Verdict
from offers.rules.money import plain
from offers.services import concerns, letters
from offers.services.cases import locked, log, require_move, tell
from offers.services.screening import rescreen

_UNAPPROVABLE = (Verdict.INVALID, Verdict.INCOMPLETE, Verdict.BELOW_FLOOR)


@dataclass(frozen=True)
class Ruling:
    move: str  # "approve" or "dispute"
    reasons: str = ""
    anti_competitive: bool = False


def live_notice(case: Case) -> Letter | None:
    notice = letters.latest(case, offer_letters.NOTICE_TOPIC)
    return notice if notice and notice.kind == LetterKind.PJM_NOTICE else None


def obstacle_to_approval(case: Case) -> str:
    offer = case.offer
    if offer.verdict in _UNAPPROVABLE:
        return f"An offer that is {Verdict(offer.verdict).label.lower()} cannot be approved."
    if case.is_retired:
        return "The resource is retired or sold."
    if offer.is_unverified and offer.stands:
        return "Its screening rests on the seller's own figures. Enter the monitor's before approving it."
    return ""


def preview(*, case: Case, ruling: Ruling, version: int, by: User) -> list[Content]:
    """The letters that this ruling would issue. It makes the same checks as `decide`."""
    offer, approves = case.offer, ruling.move == "approve"
    require_move(OFFER_MOVES[ruling.move], offer.state, case, by)
    if version != offer.review_version:
        raise Conflict(
            "The offer was revised, screened again or decided after you opened it, so this decision was not "
            f"recorded. Its status is now “{offer.get_state_display()}”. Read it again before you decide.",
            offer.review_version,
        )
    if approves and (obstacle := obstacle_to_approval(case)):
        raise Refusal(obstacle)
    if not ruling.reasons.strip() and not (approves and _is_routine(case)):
        raise Refusal(
            f"It withholds {plain(offer.withheld_mw)} MW that no exception covers, so give your reasons."
            if offer.is_short
            else "Give your reasons. Only the first approval of a passing offer needs none."
        )
    if ruling.anti_competitive and approves:
        raise Refusal("An offer cannot be both approved and found anti-competitive.")
    if ruling.anti_competitive and not (offer.screening and offer.screening.found.has_low_block):
        raise Refusal("No block is below its floor or competitive level, so the offer is not low.")
    contents = [offer_letters.decision(case, approves, ruling.reasons, ruling.anti_competitive, by)]
    if ruling.anti_competitive:
        contents.append(offer_letters.notice(case, ruling.reasons, by))
    elif live_notice(case):
        contents.append(offer_letters.notice_withdrawn(case, by))
    return contents


def _is_routine(case: Case) -> bool:
    return case.offer.outcome == Verdict.PASS and case.offer.state == OfferState.SUBMITTED


def decide(*, case: Case, ruling: Ruling, version: int, by: User) -> Decision:
    """`version` is the offer's `review_version` as the reviewer saw it, so a double click decides once."""
    rescreen(case=case)  # In its own transaction: a new result must outlive the refusal that it causes.
    with transaction.atomic():
        case = locked(case)
        offer = case.offer
        contents = preview(case=case, ruling=ruling, version=version, by=by)
        assert offer.screening
        offer.state = str(
            ABSENCE_OUTCOMES[ruling.move] if offer.is_absent else OFFER_MOVES[ruling.move].target
        )
        offer.review_version += 1
        offer.save()
        decision = Decision.objects.create(
            screening=offer.screening,
            outcome=offer.state,
            reasons=ruling.reasons,
            is_anti_competitive=ruling.anti_competitive,
            decided_by=by,
        )
        issued = [letters.issue(case, content, by).reference for content in contents]
        finding = ", finding it anti-competitively low" if ruling.anti_competitive else ""
        what = f" revision {offer.revision.number} of the offer" if offer.stands and offer.revision else ""
        summary = f"{offer.get_state_display()}{what}{finding}."
        log(case, by, f"offer.{offer.state}", summary, screening=offer.screening.number, letter=issued[0])
        concerns.settle(case, ConcernKind.UPGRADE)
        tell(case, by, "there is a decision on the offer")
    return decision
