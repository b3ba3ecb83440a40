"""Letters about whether a resource is subject to MOPR."""

from datetime import date

from msoc_review.accounts.models import User
from msoc_review.core.templatetags.ui import day
from offers.letters.content import Content, Section, by_end_of, letter_about
from offers.models import Authority, Case, LetterKind
from offers.rules.calendar import Deadline


def buyer_side_review(case: Case, basis: str, answer_by: date, by: User) -> Content:
    next_step = (
        f"Answer on the case's page, with any documents, {by_end_of(answer_by)}. PJM then makes its finding, "
        "which can put the resource under the minimum offer price rule (MOPR) whatever you have certified."
    )
    return letter_about(
        case,
        LetterKind.BUYER_SIDE_REVIEW,
        by,
        topic="",
        subject="Review of buyer-side market power",
        decision=(
            f"We are reviewing whether {case.resource.name} may be used to exercise buyer-side market power."
        ),
        sections=[Section("Our basis", [basis]), Section("Next step", [next_step])],
    )


def finding(case: Case, authority: Authority, decided_on: date, reference: str, by: User) -> Content:
    """`case` is as the finding leaves it."""
    effect = "puts" if case.mopr_imposed_by else "does not put"
    decision = (
        f"We have recorded {authority.label} of {day(decided_on)}, which {effect} "
        f"{case.resource.name} under MOPR."
    )
    if case.mopr_reasons and not case.mopr_imposed_by:
        decision += f" It is still subject to MOPR because of {' and '.join(case.mopr_reasons)}."
    next_step = (
        "Your offer may not be below its floor, which the case's page shows. "
        f"Submit or revise it {by_end_of(case.due(Deadline.OFFER))}."
        if case.mopr_reasons
        else "No floor applies to your offer."
    )
    return letter_about(
        case,
        LetterKind.MOPR_FINDING,
        by,
        topic="mopr_finding",
        subject="Finding on the minimum offer price rule (MOPR)",
        decision=decision,
        sections=[Section("The finding", [reference]), Section("Next step", [next_step])],
    )
