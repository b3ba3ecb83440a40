"""Withheld MW, and exceptions."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from msoc_review.core.errors import Refusal
from offers import tasks
from offers.models import (
    Request,
)
from offers.rules import Block, Segment
from offers.rules.calendar import Deadline, occasional_dates
from offers.rules.filing import Filing
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import Method
from offers.services import (
    extensions,
    offers,
    setup,
    withholding,
)
from offers.services.requests import outcomes
from tests.world import fresh, just_after, text_of_letter

EXCEPTION = {"ground": "unable", "mw": "20", "note": "A cracked rotor, to be replaced in 2031."}


def ask_for_exception(world, **changes):
    world.draft_request({"exception": EXCEPTION | changes}, Method.EXCEPTION)
    world.support("exception")
    return world.act("submit")


def test_a_token_offer_is_not_passing_anywhere(standard, client_of):
    case = standard.submit(
        "51", mw="0.1", case=standard.ready(standard.add_case("Big", icap_mw=Decimal(980)))
    )
    standard.submit("60")
    assert (case.offer.verdict, case.offer.outcome, case.offer.withheld_mw) == (
        "pass",
        "withholding",
        Decimal("979.9"),
    )
    assert case.offer.stake == Decimal("71532700.00")  # 979.9 MW × $200 × 365
    reviewer, owner = client_of(standard.reviewer), client_of(standard.owner)
    assert reviewer.get(reverse("queue")).context["page"][0] == case.offer
    assert not reviewer.get(reverse("queue"), {"verdict": "pass"}).context["page"]
    assert reviewer.get(reverse("decide", args=[case.reference])).context["form"].initial["move"] == "dispute"
    portfolio = reverse("portfolio", args=[standard.auction.pk, standard.seller.reference])
    for page in ("/", portfolio, case.get_absolute_url()):
        assert "Withholds 979.9 MW" in owner.get(page).text
    assert "979.9" in reviewer.get(reverse("report", args=[standard.auction.pk])).text
    with pytest.raises(Refusal, match=r"withholds 979\.9 MW"):
        standard.decide("approve", case=case)
    letter = text_of_letter(standard.decide("approve", "The unit burned down.", case=case).letters.get())
    assert "withholds 979.9 MW" in letter
    assert "Nothing more is needed" not in letter


def test_no_offer_is_withholding_once_the_window_has_closed(standard, travel, client_of):
    case = standard.add_case("Idle", icap_mw=Decimal(800))
    standard.add_case("Planned", status="planned", cleared_before=False)
    assert withholding.shortfall(case)[3:] == (0, 800)
    travel(just_after(standard.auction.window_closes))
    assert withholding.shortfall(fresh(case))[3:] == (800, 0)
    tasks.sweep()
    reviewer = client_of(standard.reviewer)
    queue = [
        (each.case.resource.name, each.withheld_mw) for each in reviewer.get(reverse("queue")).context["page"]
    ]
    assert queue == [("Idle", 800), ("Secret Station", 100), ("Rival Unit", 100)]
    assert reviewer.get(reverse("withheld", args=[standard.auction.pk])).context["withheld"] == [1000, 3]
    assert "Withholds 800 MW" in reviewer.get(case.get_absolute_url()).text
    case = standard.decide("dispute", "It was available.", case=case)
    assert "no offer for Idle, which withholds 800 MW" in text_of_letter(case.letters.get())
    until = timezone.localdate() + timedelta(1)
    with pytest.raises(Refusal, match="nothing reopens it"):
        extensions.extend(
            cases=[case], deadline=Deadline.OFFER, until=until, reason="An outage.", by=standard.reviewer
        )
    assert fresh(case).offer.withheld_mw == 800


@pytest.mark.parametrize(("limited", "withheld"), [(False, 500), (True, 50)])
def test_seasonal_blocks_count_only_for_some_units(standard, limited, withheld):
    unit = standard.add_case("Coal", technology="coal", icap_mw=Decimal(500), environmentally_limited=limited)
    blocks = (
        Block(Decimal(500), Decimal(110), Segment.SUMMER),
        Block(Decimal(450), Decimal(110), Segment.WINTER),
    )
    offer = offers.submit(
        case=standard.ready(unit), filing=Filing(blocks), version=0, by=standard.owner
    ).offer
    assert (offer.verdict, offer.withheld_mw) == ("pass", withheld)
    assert ("seasonal_not_allowed" in [each.code for each in offer.screening.found.findings]) != limited


def test_an_exception_goes_the_road_of_a_cap_request(standard):
    standard.submit("51", mw=1)
    ask_for_exception(standard, mw="30")
    assert fresh(standard.case).offer.withheld_mw == 99
    standard.act("start_review")
    standard.act("change_lines", changes={"exception": Change(EXCEPTION, "Only one rotor is cracked.")})
    standard.act("determine")
    assert fresh(standard.case).offer.withheld_mw == 79
    assert "exception of 20 MW ICAP; you requested 30 MW" in text_of_letter(standard.case.letters.get())
    standard.act("disagree", values=[Decimal(30)])
    standard.act("record_pjm", decision=outcomes.PjmDecision("other", timezone.localdate(), [Decimal(25)]))
    assert fresh(standard.case).offer.withheld_mw == 74
    assert standard.submit("51", mw=75).offer.outcome == "pass"
    assert standard.decide("approve").offer.state == "approved"


def test_an_unanswered_exception_lapses(standard, travel):
    standard.submit("51", mw=80)
    ask_for_exception(standard)
    standard.play("start_review", "determine")
    travel(just_after(standard.auction.response_due))
    tasks.sweep()
    assert fresh(standard.case).offer.withheld_mw == 20


def test_an_exception_needs_a_document_and_must_fit_the_position(standard, client_of):
    request = standard.draft_request({"exception": EXCEPTION}, Method.EXCEPTION)
    with pytest.raises(Refusal, match="A document"):
        standard.act("submit")
    given = {f"exception-{name}": text for name, text in EXCEPTION.items()} | {
        "exception-mw": "100.1",
        "version": 1,
    }
    page = client_of(standard.owner).post(
        reverse("request_step", args=[request.reference, "exception"]), given
    )
    assert page.context["form"].errors == {"exception-mw": ["100.1 MW is above the position of 100 MW."]}
    assert Request.objects.get().draft["exception"]["mw"] == "20"


def test_a_deactivation_has_dates_of_its_own(standard, travel):
    assert list(occasional_dates(date(2027, 5, 12), is_base=True).values()) == [
        date(2026, 12, 28), date(2026, 9, 1), date(2026, 12, 1),
    ]  # fmt: skip
    assert list(occasional_dates(date(2030, 2, 26), is_base=False).values())[1:] == [
        date(2029, 7, 1),
        date(2029, 10, 29),
    ]
    auction, today = standard.auction, timezone.localdate()
    auction.deactivation_notice_due, auction.deactivation_due = today - timedelta(1), today + timedelta(5)
    setup.save_auction(auction=auction, by=standard.admin)
    with pytest.raises(Refusal, match="deadline"):
        ask_for_exception(standard, ground="deactivation")
    notice = Deadline.DEACTIVATION_NOTICE
    extensions.extend(
        cases=[standard.case], deadline=notice, until=today, reason="Filed with PJM.", by=standard.reviewer
    )
    standard.act("submit")
    travel(just_after(today))
    standard.act("edit", values={"exception": EXCEPTION | {"ground": "deactivation", "mw": "100"}})
    assert standard.act("submit").revision.number == 2
