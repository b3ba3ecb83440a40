"""A clearing's life: queued, worked out, and stored with its inputs."""

from collections.abc import Iterator
from decimal import Decimal

from django.db import transaction
from msgspec.structs import replace

from msoc_review.accounts import audit
from msoc_review.accounts.access import MONITOR, require
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import PENDING, JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import failing, left_to_the_sweep
from msoc_review.core.pages import counted
from offers.market import sentences
from offers.models import Auction, Clearing, PriceImpact
from offers.models.workflow import SCREENED_OFFER
from offers.rules.clearing.areas import Tree, Unclearable, market_of
from offers.rules.clearing.auction import clear_auction, is_far_short
from offers.rules.clearing.results import Outcome
from offers.rules.clearing.stack import group_key
from offers.rules.records import to_record
from offers.services import market, parameters, screening

TASK = "offers.tasks.run_clearing"


def obstacles(auction: Auction) -> list[str]:
    try:
        market_of(parameters.current(), auction.delivery_year, auction.kind)
    except Unclearable as error:
        return list(error.causes)
    has_supply = auction.other_supply.exists() or auction.offers.filter(state__in=SCREENED_OFFER).exists()
    return [] if has_supply else ["The auction has no offer and no other supply yet."]


@transaction.atomic
def start(*, auction: Auction, by: User) -> Clearing:
    """While one is under way, that one is returned."""
    require(by, *MONITOR)
    list(Auction.objects.select_for_update().filter(pk=auction.pk))
    if causes := obstacles(auction):
        raise Refusal(" ".join(causes))
    if pending := auction.clearings.filter(status__in=PENDING).first():
        return pending
    clearing = Clearing.objects.create(auction=auction, created_by=by)
    audit.record(
        by,
        "clearing.started",
        f"Started clearing {clearing.reference} of the {auction.title}.",
        internal=True,
    )
    enqueue(TASK, clearing.pk)
    return clearing


def _impacts(clearing: Clearing, gathering: market.Gathering, outcome: Outcome) -> Iterator[PriceImpact]:
    cases = dict(clearing.auction.cases.values_list("reference", "pk"))
    offers, withheld = (
        {each.case: each for each in part} for part in (outcome.impacts, outcome.withholding_impacts)
    )
    tree, failing = Tree(gathering.inputs.market.areas), dict[str, list[str]]()
    for test in outcome.tests:
        if test.fails:
            failing.setdefault(group_key(test.group), []).append(test.lda)
    for bid in gathering.inputs.bids:
        if bid.case:
            areas = [tree.number[lda] for lda in failing.get(group_key(bid.group), ())]
            fails = any(area <= tree.number[bid.lda] < tree.ends[area] for area in areas)
            found = offers.get(bid.case), withheld.get(bid.case)
            amounts = [Decimal(str(each.impact)) for each in found if each]
            yield PriceImpact(
                case_id=cases[bid.case],
                clearing=clearing,
                screening_id=gathering.screenings[bid.case],
                amount=sum(amounts, Decimal(0)),
                size=sum(map(abs, amounts), Decimal(0)),
                sentence=sentences.about(bid, *found, fails=fails),
            )


def _cautions(auction: Auction, gathering: market.Gathering) -> Iterator[str]:
    if awaited := auction.cases.filter(is_retired=False).exclude(offer__state__in=SCREENED_OFFER).count():
        yield f"Resources with no offer on record, which add no supply: {awaited:,}."
    if left_out := gathering.inputs.left_out:
        resources, mw = (
            len({(each.seller, each.resource) for each in left_out}),
            sum(each.mw for each in left_out),
        )
        yield f"Left out: {mw:,.1f} MW, of {counted(resources, 'resource')}."
    if gathering.unverified:
        yield f"Offers that rest on their sellers' own, unverified figures: {gathering.unverified:,}."


def _work_out(clearing: Clearing) -> None:
    auction = clearing.auction
    for case in auction.cases.filter(offer__rescreen_reason__gt=""):
        screening.rescreen(case=case)
        clearing.mark()
    setting, gathering = market.setting_of(auction), market.gather(auction)
    outcome = clear_auction(gathering.inputs)
    outcome = replace(outcome, warnings=[*outcome.warnings, *_cautions(auction, gathering)])
    impacts = list(_impacts(clearing, gathering, outcome))
    with transaction.atomic():
        clearing.mark(
            status=JobStatus.DONE,
            inputs=to_record(gathering.inputs),
            result=to_record(outcome),
            screenings=gathering.screenings,
            setting=setting,
            is_far_short=is_far_short(gathering.inputs),
        )
        PriceImpact.objects.filter(case__auction=auction).delete()
        PriceImpact.objects.bulk_create(impacts, batch_size=500)


def run(pk: int) -> None:
    clearing = Clearing.claim(pk)
    if clearing is None:
        return
    with left_to_the_sweep(), failing(clearing, clearing.reference, "The clearing failed.", Unclearable):
        _work_out(clearing)


def recover() -> None:
    for pk in Clearing.release_abandoned() + Clearing.overdue():
        enqueue(TASK, pk)
