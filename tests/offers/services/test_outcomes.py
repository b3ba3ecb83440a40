"""Denial, withdrawal, a floor's order, opportunity cost, and the reviewer's checks."""

from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from msoc_review.core.errors import Misfit, Refusal
from offers import tasks
from offers.models import Case, Concern, Offer, Request
from offers.rules import Block, DeliveryYear, Figure
from offers.rules.filing import Filing
from offers.rules.requests.apir import crf
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import Method
from offers.services import certifications, concerns, offers, parameters, setup
from offers.services import parameter_versions as versions
from offers.services.requests import outcomes, reviewing
from tests.offers.services.standard import COSTS
from tests.world import cost, fresh, just_after, text_of_letter


def pjm(world, outcome, *values):
    return world.act(
        "record_pjm", decision=outcomes.PjmDecision(outcome, timezone.localdate(), list(map(Decimal, values)))
    )


def new_entrant(world, asks, technology="combined_cycle"):
    """A combined cycle's default floor is (607.77 − 80,000 / 365) / 0.74 = $525.12."""
    case = world.add_case("Entrant", technology=technology, status="planned", cleared_before=False)
    certifications.certify(cases=[case], state_support=True, buyer_side_power=False, by=world.owner)
    world.case = world.set_figures(case, zonal_eas="80000", class_rating="0.74")
    world.draft_floor({"price": {"amount": asks}}, Method.FLOOR_NEW_ENTRY)
    world.play("submit", "start_review")


@pytest.mark.parametrize("by_striking", [False, True])
def test_a_denied_floor_leaves_the_default(standard, by_striking):
    new_entrant(standard, "300")
    if by_striking:
        standard.act("change_lines", changes={"price": Change(None, "Nothing supports it.")})
    request = standard.act("determine", finding=reviewing.Finding()) if by_striking else standard.act("deny")
    assert (request.state, standard.floor()) == ("denied", "525.12")
    assert "default MOPR floor governs, which is $525.12" in text_of_letter(standard.case.letters.get())
    assert standard.submit("0").offer.verdict == "below_floor"
    standard.act("disagree", values=[Decimal(300)])
    assert standard.floor() == "525.12"


def test_a_denial_needs_reasons_and_leaves_no_floor_where_there_is_no_default(standard):
    new_entrant(standard, "300", "hydro")
    with pytest.raises(Refusal, match="needs reasons"):
        standard.act("deny", finding=reviewing.Finding(denies=True))
    standard.act("deny")
    assert (standard.floor(), standard.submit("0").offer.verdict) == (None, "invalid")


def test_a_reviewer_adds_a_cost_to_a_floor_and_must_confirm_striking_one(standard, client_of):
    certifications.certify(
        cases=[standard.case], state_support=True, buyer_side_power=False, by=standard.owner
    )
    request = standard.draft_floor({**COSTS, "ame": cost(1)})
    standard.play("submit", "start_review")
    client, url = client_of(standard.reviewer), reverse("request_changes", args=[request.reference])
    form = client.get(url).context["form"]
    shown = {each.html_name: each.value() for each in form if each.value() not in (None, False)}
    added = {"atfi-total": "1,000,000", "atfi-avoidable": "100%", "atfi-reason": "Taxes were left out."}
    assert client.post(url, shown | added).status_code == 302
    standard.act("determine")
    assert standard.floor() == "159.91"  # (1.03⁴ × 4,000,001 / 36,500 − 27.3973) / 0.6
    standard.act("change_lines", changes={"aoml": Change(None, "Not avoidable.")})
    with pytest.raises(Refusal, match="favor the seller over its own request: AOML"):
        standard.act("determine")
    standard.act("determine", finding=reviewing.Finding("A correction.", favours_seller=True))
    assert standard.floor() == "0.00"


@pytest.fixture
def cut(standard):
    """The default cap is (58.53 − 2,000 / 365) / 0.6 = $88.42, and the monitor determines $41.75."""
    standard.set_figures(net_eas="2000")
    assert standard.cap() == "88.42"
    standard.file_request({"cpqr": {"basis": "simulation", "amount": "41.75"}}, Method.CPQR_ALONE)
    standard.play("start_review", "determine")
    return standard


def test_a_seller_that_has_agreed_cannot_get_back_to_the_default(cut, travel):
    cut.act("agree")
    cut.submit("80")
    for moment in (timezone.now(), just_after(cut.auction.window_closes)):
        travel(moment)
        with pytest.raises(Refusal):
            cut.act("withdraw")
    assert (cut.cap(), fresh(cut.case).offer.verdict) == ("41.75", "above_cap")


def test_until_it_responds_a_seller_can_withdraw_and_a_reviewer_can_reinstate(cut):
    cut.act("withdraw")
    assert cut.cap() == "88.42"
    assert (cut.act("reinstate").state, cut.cap()) == ("approved", "41.75")


def test_a_floor_is_the_larger_of_pjms_value_and_the_commitment(standard, travel):
    new_entrant(standard, "190")
    standard.act("determine")
    with pytest.raises(Refusal, match="after PJM's decision"):
        standard.act("commit")
    travel(just_after(standard.auction.response_due))
    tasks.sweep()
    pjm(standard, "other", 180)
    assert (standard.floor(), standard.submit("185").offer.verdict) == ("180.00", "pass")
    standard.act("commit", value=Decimal(200))
    assert (standard.floor(), fresh(standard.case).offer.verdict) == ("200.00", "below_floor")


def test_a_floor_does_not_lapse(standard, travel):
    new_entrant(standard, "190")
    standard.act("determine")
    travel(just_after(standard.auction.floor_commitment_due))
    tasks.sweep()
    assert (Request.objects.get().state, standard.floor()) == ("approved", "190.00")


def test_a_commitment_is_no_way_round_the_cap(standard):
    certifications.certify(
        cases=[standard.case], state_support=True, buyer_side_power=False, by=standard.owner
    )
    standard.draft_floor(COSTS)
    standard.act("submit")
    pjm(standard, "other", 40)
    standard.act("commit", value=Decimal(5000))
    offer = standard.submit("5000").offer
    assert (standard.floor(), offer.verdict, offer.worst_limit) == ("5000.00", "above_cap", Decimal("51.89"))


@pytest.mark.parametrize(
    ("outcome", "values", "cap"),
    [("sellers", [], "123.94"), ("other", [99], "99.00"), ("rejected", [], "51.89")],
)
def test_pjm_can_decide_though_the_monitor_stayed_silent(standard, outcome, values, cap):
    standard.file_request(COSTS)
    with pytest.raises(Misfit, match="determined no value"):
        pjm(standard, "monitors")
    pjm(standard, outcome, *values)
    assert standard.cap() == cap
    assert f"${cap} per" in text_of_letter(standard.case.letters.get())


def offered(world, *blocks):
    filing = Filing(tuple(Block(Decimal(mw), Decimal(price)) for mw, price in blocks))
    case = offers.submit(
        case=world.case, filing=filing, version=fresh(world.case).offer.edit_version, by=world.owner
    )
    return [(str(block.cap), block.verdict) for block in case.offer.screening.found.blocks]


def test_an_opportunity_cost_covers_only_its_megawatts_and_stands_beside_another_cap(standard):
    standard.file_request({"price": {"amount": "400"}, "sale": {"mw": "20"}}, Method.OPPORTUNITY_COST)
    standard.play("start_review", "determine", "agree")
    assert offered(standard, (80, "51.89"), (20, 400)) == [("51.89", "pass"), ("400.00", "pass")]
    assert offered(standard, (80, 400), (20, 400)) == [("51.89", "above_cap"), ("400.00", "pass")]
    assert offered(standard, (100, 400)) == [("51.89", "above_cap")]
    standard.file_request(COSTS)
    standard.play("start_review", "determine")
    assert offered(standard, (80, 120), (20, 400)) == [("123.94", "pass"), ("400.00", "pass")]


def test_bilateral_revenue_is_added_to_the_market_revenue(standard):
    request = standard.file_request({**COSTS, "bilateral": {"amount": "3650"}})
    assert request.requested[0]["value"] == "107.27"  # 123.9355 − 10 / 0.6


RISK = {"basis": "formula", "expected_performance": "0", "balancing_ratio": "0.85", "expected_hours": "62"}


def test_expected_charges_are_held_to_the_stop_loss(world):
    case = world.set_figures(world.add_case("In BGE", zone="BGE"))
    gross = {"arpir": cost("1877580")}  # $51.30 × 100 MW × 366 days, with no adder.
    assert world.file_request({**gross, "cpqr": RISK}, case=case).requested[0]["value"] == "326.34"


def test_a_stop_loss_needs_a_bra_price_or_says_that_it_has_none(standard):
    filed = standard.file_request({"cpqr": RISK}, Method.CPQR_ALONE).revision.valued
    assert filed.schedule[0].value == Decimal("351.33")  # 200 / 30 × 62 × 0.85
    assert any("no stop-loss" in step.label for step in filed.derivations[0].steps)
    standard.auction.assumed_bra_price = Decimal(150)
    setup.save_auction(auction=standard.auction, by=standard.admin)
    standard.play("start_review", "determine")
    assert standard.cap() == "225.00"


def test_the_reviewer_is_told_of_old_data_other_inflation_a_high_cpqr_and_late_claims(standard, travel):
    def flags():
        return {(each["code"], each["line"]) for each in standard.request.revision.flags} - {
            ("far_from_default", "")
        }

    standard.auction.inflation, standard.auction.assumed_bra_price = Decimal("0.0259"), Decimal(150)
    setup.save_auction(auction=standard.auction, by=standard.admin)
    old = {"data_year": str(timezone.localdate().year - 2), "rate": "0.03"}
    standard.draft_request(
        {**COSTS, "aae": cost(9000), "escalation": old, "cpqr": {"basis": "simulation", "amount": "226"}}
    )
    standard.support("aoml", "aae", "acc", "cpqr")
    standard.play("submit", "start_review", "ask")
    at_first = {("old_data", "escalation"), ("other_inflation", "escalation"), ("above_stop_loss", "cpqr")}
    assert flags() == at_first
    travel(just_after(standard.auction.request_due))
    standard.act("edit", values={"aoml": cost(3_100_000), "aae": cost(1000), "acc": cost(5000)})
    standard.act("submit")
    assert flags() - at_first == {("late_claim", "aoml"), ("late_claim", "acc")}


def test_a_moved_figure_shows_in_the_queue_until_it_is_looked_at(standard, client_of):
    standard.file_request(COSTS)
    standard.play("start_review", "determine", "agree", "record_pjm")
    standard.set_figures(ucap_factor="0.5")
    client = client_of(standard.reviewer)
    assert (
        "Today&#x27;s figures and rules give $148.72" in client.get(reverse("concerns")).text
    )  # 74.3613 / 0.5
    assert [each.needs_a_look for each in client.get(reverse("request_queue")).context["page"]] == [True]
    concerns.close(concern=Concern.objects.get(), note="PJM has decided.", by=standard.reviewer)
    standard.set_figures(zonal_eas="1")
    assert (Concern.objects.open().count(), standard.cap()) == (0, "123.94")
    standard.set_figures(ucap_factor="0.4")
    assert Concern.objects.open().count() == 1
    standard.set_figures(ucap_factor="0.6")
    assert Concern.objects.open().count() == 0


def test_many_offers_at_zero_are_closed_with_one_reason(standard, client_of):
    for name, (price, mw) in {
        "Zero": ("0", 100),
        "Zero too": ("0", 100),
        "Short": ("0", 50),
        "Low": ("1", 100),
    }.items():
        standard.submit(price, mw=mw, case=standard.ready(standard.add_case(name)))
    client, url = client_of(standard.reviewer), reverse("queue_bulk")
    ready = client.post(url, {"action": "zero_all"}).context["ready"]
    everything = [
        f"{each.case.reference}:{each.review_version}" for each in Offer.objects.filter(state="submitted")
    ]
    client.post(url, {"action": "issue", "offer": everything, "reasons": "A price taker."})
    approved = Case.objects.filter(offer__state="approved").order_by("pk")
    assert (
        [each.resource.name for each in ready]
        == [each.resource.name for each in approved]
        == ["Zero", "Zero too"]
    )
    assert "A price taker." in text_of_letter(approved[0].letters.get())


def test_pjms_posted_table_of_crfs_comes_before_the_formula(standard):
    year = DeliveryYear(2028)
    assert (crf(parameters.current(), year, 5).value, crf(parameters.current(), year, 1).value) == (
        None,
        Decimal("1.100"),
    )
    draft = versions.propose(
        figures=[Figure(year, "crf_table", "5", Decimal("0.365"), "PJM")], summary="CRFs", by=standard.admin
    )
    versions.publish(reason="Posted.", version=draft.edit_version, by=standard.admin)
    project = {"name": "Rotor", "investment": "6000000", "first_year": "2028/2029", "recovery_years": "5"}
    assert (
        standard.file_request({"project_1": project}).requested[0]["value"] == "54.34"
    )  # (60 − 27.3973) / 0.6


def test_the_request_shows_apir_year_by_year(world, client_of):
    projects = [
        (750_000, "2021/2022"),
        (1_000_000, "2022/2023"),
        (1_250_000, "2022/2023"),
        (500_000, "2023/2024"),
    ]
    lines = {
        f"project_{n}": {
            "name": "Upgrade",
            "investment": str(amount),
            "first_year": year,
            "recovery_years": "5",
        }
        for n, (amount, year) in enumerate(projects, 1)
    }
    page = client_of(world.owner).get(world.file_request(lines).get_absolute_url())
    assert [[cell.text for cell in row[2:]] for row in page.context["apir_tables"][1].shown()] == [
        ["$272,250", "$7.46"], ["$825,375", "$22.61"], ["$954,533", "$26.08"], ["$954,533", "$26.15"],
        ["$954,533", "$26.15"], ["$682,283", "$18.69"], ["$129,159", "$3.53"],
    ]  # fmt: skip
    assert "$3,695,193.31" in page.text


def test_stages_that_pjm_overtook_are_not_ticked(standard, client_of):
    standard.file_request()
    request = pjm(standard, "rejected")
    page = client_of(standard.owner).get(request.get_absolute_url())
    assert [mark for _, mark in page.context["progress"]] == ["done", "skipped", "skipped", "done", "current"]
