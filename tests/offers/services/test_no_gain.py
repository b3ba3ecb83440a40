"""Ways in which a seller could gain by ordinary moves, unless a reviewer is shown them."""

from decimal import Decimal

from django.utils import timezone

from offers.models import BatchKind, Concern, Sale
from offers.rules import Block
from offers.rules.filing import Filing
from offers.rules.requests.lines import Method
from offers.services import batches, certifications, deadlines, offers, sales, screening, units, withholding
from offers.services.requests import drafting, sharing
from tests.offers.services.standard import COSTS
from tests.world import cost, fresh, just_after


def sell(world, case, mw):
    sale = Sale(resource=case.resource, buyer=world.rival_seller, name="Bought", mw=Decimal(mw))
    sale.effective_on = timezone.localdate()
    sales.record(sale=sale, by=world.admin)


def certify(world, case, *, state_support):
    certifications.certify(cases=[case], state_support=state_support, buyer_side_power=False, by=world.owner)


def joint(world, *sizes):
    placing = units.Placing("Joint", Decimal(100))
    owners = zip((world.seller, world.rival_seller), sizes, strict=True)
    return [
        world.ready(world.add_case("Share", placing, seller=each, icap_mw=Decimal(mw))) for each, mw in owners
    ]


def kinds(case):
    return [each.kind for each in Concern.objects.open().filter(case=case)]


def test_a_commitment_raises_the_floor_but_not_the_highest_allowed_offer(standard):
    certify(standard, standard.case, state_support=True)
    standard.draft_floor({**COSTS, "aoml": cost(20_000_000)})
    standard.play("submit", "start_review", "deny")
    standard.act("disagree", values=[Decimal(1000)])
    offer = standard.submit("1000").offer
    assert (standard.floor(), offer.verdict, offer.worst_limit) == ("1000.00", "above_cap", Decimal("51.89"))


def test_a_sale_after_the_close_erases_no_withholding(standard, travel):
    travel(just_after(standard.auction.window_closes))
    deadlines.note_closed_windows()
    sell(standard, standard.case, 100)
    case = screening.rescreen(case=standard.case)
    assert (case.offer.state, withholding.shortfall(case).withheld_mw) == ("not_offered", 100)


def test_a_draft_does_not_keep_a_final_cap_from_the_buyer(standard):
    old, new = joint(standard, 99, 1)
    standard.file_request(COSTS, case=old)
    standard.play("start_review", "determine", "agree")
    drafting.start(case=new, method=Method.ACR, by=standard.rival)
    sell(standard, old, 99)
    assert standard.cap(new) == "123.94"


def test_an_adopter_is_flagged_when_the_shared_filing_is_denied(standard):
    operator, adopter = joint(standard, 50, 50)
    shared = sharing.share(request=standard.file_request(COSTS, case=operator), by=standard.owner)
    standard.request = sharing.adopt(case=adopter, method=Method.ACR, by=standard.rival)
    standard.play("submit", "start_review", "determine", "agree")
    assert kinds(adopter) == []
    standard.request = shared
    standard.play("start_review", "deny")
    screening.rescreen_owed(10)
    assert kinds(adopter) == ["adoption"]


def test_an_answer_in_one_auction_lifts_no_floor_in_another_that_is_past_its_deadline(standard, travel):
    certify(standard, standard.case, state_support=True)
    carried = standard.case.resource.cases.get(auction=standard.add_auction(2031))
    travel(just_after(carried.auction.certification_due))
    later = standard.case.resource.cases.get(auction=standard.add_auction(2032))
    certify(standard, later, state_support=False)
    assert (fresh(later).has_state_support, fresh(carried).has_state_support) == (False, True)


def test_an_open_concern_keeps_an_offer_out_of_a_bulk_approval(standard):
    standard.file_request({**COSTS, "aoml": cost(1_000_000)})
    standard.play("start_review", "determine", "agree")
    certify(standard, standard.case, state_support=True)
    case = standard.submit("51.89")
    assert (case.offer.verdict, "needs a look" in batches.obstacle(case, BatchKind.PASSING)) == ("pass", True)


def test_one_block_at_zero_does_not_carry_another_low_one_through(standard):
    filing = Filing((Block(Decimal(90), Decimal(0)), Block(Decimal(10), Decimal(30))))
    case = offers.submit(case=standard.case, filing=filing, version=0, by=standard.owner)
    assert "not a $0 offer" in batches.obstacle(fresh(case), BatchKind.AT_ZERO)


def test_one_sale_outside_pjm_behind_two_requests_is_flagged(standard):
    standard.file_request({"price": {"amount": "400"}, "sale": {"mw": "20"}}, Method.OPPORTUNITY_COST)
    assert kinds(standard.case) == []
    standard.draft_request(
        {"exception": {"ground": "external_sale", "mw": "20", "note": "Sold."}}, Method.EXCEPTION
    )
    standard.support("exception")
    standard.act("submit")
    assert kinds(standard.case) == ["overlap"]
