"""What each demo resource does with its offer. Together they show every verdict and state."""

import random
from decimal import Decimal
from typing import NamedTuple

from django.core.files.base import ContentFile

from offers.demo.accounts import Cast
from offers.demo.fleet import Kind
from offers.models import BatchKind, Case
from offers.rules import Block, CapBasis, Verdict
from offers.rules.filing import Filing
from offers.rules.money import to_cents
from offers.services import (
    batches,
    certifications,
    decisions,
    declarations,
    documents,
    monitor,
    offers,
    parameters,
    terms,
)
from offers.services.cases import locked


class Story(NamedTuple):
    prices: tuple[str, ...] = ("0.92", "0.96", "1")  # As shares of the highest allowed offer.
    until: str = "submitted"
    figures: str = "monitor"  # Who has given revenue and factor: the monitor, the seller or nobody.
    state_support: bool = False
    extra_mw: int = 0
    elects: bool = True


_HIGH, _LOW = ("0.95", "1.2", "1.65"), ("0", "0.35", "0.95")
_LAST = (
    Story(until="untouched"),
    Story(until="withdrawn"),
    Story(figures="nobody"),
    Story(extra_mw=15),
    Story(extra_mw=-20),
    Story(("0.7", "1"), state_support=True),
)


def story_of(row: int, place: int) -> Story:
    return (
        Story(),
        Story(_HIGH),
        Story(until="approved"),
        Story(_HIGH if row % 2 == 0 else _LOW, until="disputed"),
        Story(_LOW),
        Story(until="approved" if row % 2 else "draft"),
        Story(figures="seller"),
        _LAST[row],
        Story(("1",) if row % 3 else ("0.8",), state_support=True),
        Story(until="untouched") if row == 0 else Story(elects=row != 2),
    )[place]


def _blocks(case: Case, claims: dict[str, Decimal], story: Story) -> tuple[Block, ...]:
    limits = terms.limits_of(terms.offer_input(case, Filing(claims=claims)), parameters.current())
    known = (price for price in (limits.ceiling, limits.floor.value) if price is not None)
    highest = next(known, Decimal(85))
    total = case.icap_mw + story.extra_mw
    size = total // len(story.prices)
    sizes = [total - size * (len(story.prices) - 1), *[size] * (len(story.prices) - 1)]
    return tuple(
        Block(mw, to_cents(highest * Decimal(share))) for mw, share in zip(sizes, story.prices, strict=True)
    )


def tell(case: Case, kind: Kind, story: Story, cast: Cast, dice: random.Random) -> None:
    analyst, reviewer = cast.analysts[case.seller_id], dice.choice(cast.reviewers)
    figures = {"net_eas": Decimal(dice.randrange(*kind.revenues)), "ucap_factor": Decimal(kind.factor)}
    if not case.cleared_before:
        figures |= {"zonal_eas": figures["net_eas"], "class_rating": figures["ucap_factor"]}
    if story.figures == "monitor":
        by_year = zip(case.auction.revenue_years, (-900, 1500, -600), strict=True)
        history = {str(year): str(figures["net_eas"] + swing) for year, swing in by_year}
        monitors: dict[str, monitor.Figure] = {**figures, "net_eas": None, "net_eas_years": history}
        monitor.set_figures(case=case, figures=monitors, version=case.figures_version, by=reviewer)
    if story.until == "untouched":
        return
    certifications.certify(
        cases=[case], state_support=story.state_support, buyer_side_power=False, by=analyst
    )
    if story.elects:
        declarations.elect(cases=[case], basis=CapBasis.DEFAULT, by=analyst)
    claims = figures if story.figures == "seller" else {}
    filing = Filing(_blocks(locked(case), claims, story), claims)
    if story.until == "draft":
        offers.save_draft(case=case, filing=filing, version=0, by=analyst)
        return
    if story.prices == _HIGH:
        memo = ContentFile(f"An invented pricing memo for {case.resource}.\n".encode(), "pricing-memo.txt")
        documents.attach(case=case, upload=memo, description="How the upper blocks were priced", by=analyst)
    case = offers.submit(case=case, filing=filing, version=0, by=analyst)
    if story.prices in (_HIGH, _LOW) and dice.random() < 0.7:
        monitor.assign(cases=[case], assignee=reviewer, by=cast.reviewers[0])
    if story.until == "withdrawn":
        offers.withdraw(case=case, by=analyst)
    elif story.until in ("approved", "disputed"):
        decisions.decide(case=case, ruling=_ruling(case), version=case.offer.review_version, by=reviewer)


def _ruling(case: Case) -> decisions.Ruling:
    if case.offer.verdict == Verdict.PASS:
        return decisions.Ruling("approve")
    if case.offer.verdict == Verdict.ABOVE_CAP:
        reasons = (
            "The upper blocks are priced above the default cap that you elected, and no "
            "higher cap was requested."
        )
        return decisions.Ruling("dispute", reasons)
    reasons = "Most of the unit is offered far below its avoidable cost, and nothing on file explains why."
    return decisions.Ruling("dispute", reasons, anti_competitive=True)


def take_the_price(case: Case, cast: Cast) -> None:
    filing = Filing((Block(case.icap_mw, Decimal(0)),))
    offers.submit(case=case, filing=filing, version=0, by=cast.analysts[case.seller_id])


def approve_price_takers(cases: list[Case], cast: Cast) -> None:
    versions = {case.reference: case.offer.review_version for case in map(locked, cases)}
    reasons = (
        "An offer at $0 takes the clearing price, and nothing suggests that this one is meant to lower it."
    )
    batches.start(kind=BatchKind.AT_ZERO, versions=versions, reasons=reasons, by=cast.reviewers[0])


def rule_on_absences(cases: list[Case], cast: Cast) -> None:
    """The last is left waiting."""
    rulings = (
        decisions.Ruling("approve", "A fire put the unit out for the year, too late for an exception."),
        decisions.Ruling("dispute", "The unit was available, and no exception was requested."),
    )
    for case, ruling in zip(map(locked, cases), rulings, strict=False):
        decisions.decide(case=case, ruling=ruling, version=case.offer.review_version, by=cast.reviewers[0])
