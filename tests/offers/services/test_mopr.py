"""Who is under MOPR."""

from datetime import timedelta

import pytest
from django.utils import timezone

from msoc_review.core.errors import Refusal
from offers import tasks
from offers.models import Authority, Concern, Resource
from offers.rules.requests.lines import Method
from offers.services import buyer_side, certifications
from offers.services.certifications import Answers
from offers.services.requests import drafting
from tests.world import fresh, just_after, text_of_letter

NO, SUPPORTED = Answers(False, False), Answers(True, False)


def certify(world, *answers, case=None):
    certifications.certify(
        cases=[case or world.case], state_support=answers[0], buyer_side_power=answers[1], by=world.owner
    )
    return fresh(case or world.case)


def test_a_missing_certification_is_missed_only_once_the_records_are_complete(standard, travel):
    silent, timely, late = (standard.add_case(name) for name in ("Silent", "Timely", "Late"))
    response = standard.add_case("Response", technology="demand_response")
    due = standard.auction.certification_due
    travel(just_after(due))
    tasks.sweep()
    assert fresh(silent).mopr_reasons == []
    for case, day in ((timely, due), (late, due + timedelta(1))):
        certifications.record(case=case, answers=NO, certified_on=day, by=standard.reviewer)
    certifications.set_complete(auction=standard.auction, is_complete=True, by=standard.reviewer)
    assert [fresh(each).mopr == "no" for each in (silent, timely, late, response)] == [
        False,
        True,
        False,
        True,
    ]
    assert standard.submit("500", case=response).offer.verdict == "pass"


def test_state_support_carries_forward_and_the_buyer_side_answer_does_not(standard):
    open_already = standard.add_auction(2030, "IA1")
    certify(standard, True, True)
    for auction in (open_already, standard.add_auction(2031)):
        assert fresh(auction.cases.get(resource=standard.case.resource)).mopr_reasons == [
            "conditioned state support"
        ]


def test_a_change_to_no_is_shown_to_the_reviewer(standard):
    certify(standard, True, False)
    assert certify(standard, False, False).mopr == "no"
    assert "from yes to no" in Concern.objects.open().get().message


def test_after_the_deadline_a_yes_binds_at_once_and_a_no_waits(standard, travel):
    travel(just_after(standard.auction.certification_due))
    certify(standard, True, False)
    assert standard.floor() == "51.89"
    certify(standard, False, False)
    assert standard.floor() == "51.89"
    certifications.rule_on_retraction(
        case=standard.case, accept=True, reasons="It ended.", by=standard.reviewer
    )
    assert (
        standard.floor(),
        Concern.objects.open().count(),
        Resource.objects.filter(has_state_support=True).count(),
    ) == (None, 0, 0)


def test_a_buyer_side_review_can_end_in_mopr_whatever_was_certified(standard, travel):
    standard.submit("0")
    buyer_side.open_review(case=standard.case, basis="An affiliate buys 900 MW.", by=standard.reviewer)
    assert "An affiliate buys 900 MW." in text_of_letter(standard.case.letters.get())
    assert buyer_side.review_of(standard.case).answer_by == timezone.localdate() + timedelta(15)
    buyer_side.answer(case=standard.case, text="It is hedged.", by=standard.owner)
    for authority, imposes, verdict in (
        (Authority.PJM, True, "below_floor"),
        (Authority.FERC, False, "below_competitive"),
    ):
        order = buyer_side.Order(authority, imposes, timezone.localdate(), "Docket 1")
        buyer_side.record_order(case=standard.case, order=order, by=standard.reviewer)
        assert fresh(standard.case).offer.verdict == verdict
    travel(just_after(standard.auction.window_opens - timedelta(135)))
    with pytest.raises(Refusal, match="deadline"):
        buyer_side.open_review(case=standard.rival_case, basis="Too late.", by=standard.reviewer)


def test_the_seller_has_fifteen_days_to_answer(standard, travel):
    buyer_side.open_review(case=standard.case, basis="A basis.", by=standard.reviewer)
    travel(just_after(timezone.localdate() + timedelta(15)))
    with pytest.raises(Refusal, match="was due"):
        buyer_side.answer(case=standard.case, text="Late.", by=standard.owner)


def test_a_resource_has_no_choice_of_floor(standard):
    new = standard.add_case("New", status="planned", cleared_before=False)
    for case, method in ((standard.case, Method.FLOOR_NEW_ENTRY), (new, Method.FLOOR_ACR)):
        with pytest.raises(Refusal, match="not open"):
            drafting.start(case=case, method=method, by=standard.owner)
