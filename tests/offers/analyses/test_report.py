import re
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from offers.models import Request
from offers.rules.requests.lines import Method
from tests.offers.analyses.test_pages import sheets
from tests.world import CLAIM, text_of_pdf

PROJECT = {"name": "Rotor", "investment": "1000000", "first_year": "2023/2024", "recovery_years": "20"}


@pytest.fixture
def filed(world):
    """The owner has a disputed request and an offer. The rival is a price taker."""
    world.prepare()
    world.file_request()
    world.play("start_review", "change_lines", "determine")
    world.submit("60")
    world.submit("0", case=world.rival_case, mw=80)
    world.add_case("=Idle Coal", technology="coal", zone="AEP", icap_mw=Decimal(250))
    return world


def report(client, *args, export="xlsx"):
    return client.get(reverse("portfolio_report" if args[1:] else "report", args=args), {"export": export})


def test_the_monitors_report_counts_every_seller(filed, client_of):
    tables = sheets(report(client_of(filed.reviewer), filed.auction.pk))
    assert tables["By cap type"][1:] == [
        ["Unit-specific, without APIR", 1, 100, 1, 100],
        ["Price taker", 1, 100, 1, 80],
        ["Nothing filed yet", 1, 250, 0, 0],
        ["All", 3, 450, 2, 180],
    ]
    assert [row[:3] for row in tables["By LDA"][1:]] == [["EMAAC", 2, 200], ["RTO", 1, 250], ["All", 3, 450]]
    assert [row[0] for row in tables["By verdict"][1:]] == ["Above cap", "Withholding", "No offer", "All"]
    assert tables["Requested against determined"][1][1:] == [1, 100, 76.22, 55.11, -21.11, ""]
    assert [[*row[:2], row[3]] for row in tables["Deadlines"][1:]] == [
        ["The seller's response on a cap", filed.auction.response_due, 1],
        ["The monitor's review of the offer", filed.auction.window_closes, 2],
    ]


def test_a_sellers_report_holds_its_own_portfolio_only_in_every_form(filed, client_of):
    client, own = client_of(filed.rival), (filed.auction.pk, filed.rival_seller.reference)
    assert sheets(report(client, *own))["By cap type"][-1] == ["All", 1, 100, 1, 80]
    texts = [report(client, *own, export=form).text for form in ("", "csv")]
    for text in [*texts, text_of_pdf(report(client, *own, export="pdf").content)]:
        assert "Rival Unit" in text
        assert not any(secret in text for secret in ("Secret Station", "Owner Power", "76.22", "Coal"))


def test_the_workbook_lists_the_resources_behind_the_counts(filed, client_of):
    tables = sheets(report(client_of(filed.rival), filed.auction.pk, filed.rival_seller.reference))
    assert tables["Resources"][1:] == [
        ["Rival Unit", "Rival Energy", "Price taker", "Withholding", "EMAAC", "Combustion turbine", 100, 80]
    ]


def test_pjms_value_stands_beside_the_determination(filed, client_of):
    Request.objects.update(state="pjm_decided", pjm_schedule=[{"number": 1, "mw": "100", "value": "60.00"}])
    tables = sheets(report(client_of(filed.reviewer), filed.auction.pk))
    assert tables["Each determination"][1][4:] == [76.22, 55.11, -21.11, 60, ""]


def test_each_user_is_offered_the_reports_that_they_may_open(world, client_of):
    def offered(user):
        return re.findall(r'href="(/auctions/[^"]+/report/)"', client_of(user).get(reverse("reports")).text)

    assert offered(world.reviewer) == [reverse("report", args=[world.auction.pk])]
    own = reverse("portfolio_report", args=[world.auction.pk, world.rival_seller.reference])
    assert offered(world.rival) == [own]


def test_a_consultants_report_is_for_one_seller_at_a_time(filed, client_of):
    tables = sheets(report(client_of(filed.consultant), filed.auction.pk, filed.seller.reference))
    assert tables["By cap type"][-1] == ["All", 2, 350, 1, 100]


def test_the_pdf_has_the_same_figures(filed, client_of):
    text = text_of_pdf(report(client_of(filed.reviewer), filed.auction.pk, export="pdf").content)
    assert "All 3 450.0 2 180.0" in text
    assert "$76.22 $55.11 −$21.11" in text


@pytest.mark.parametrize(
    ("lines", "method", "moves", "label"),
    [
        ({**CLAIM, "project_1": PROJECT}, Method.ACR, ["submit"], "Unit-specific, with APIR"),
        (
            {"price": {"amount": "90"}, "sale": {"mw": "20"}},
            Method.OPPORTUNITY_COST,
            ["submit"],
            "Opportunity cost",
        ),
        (CLAIM, Method.ACR, [], "Default"),
        (CLAIM, Method.ACR, ["submit", "withdraw"], "Default"),
    ],
)
def test_a_request_counts_from_its_submission_until_it_ends(world, client_of, lines, method, moves, label):
    world.prepare()
    world.draft_request(lines, method)
    world.play(*moves)
    assert sheets(report(client_of(world.reviewer), world.auction.pk))["By cap type"][1][0] == label


def test_more_resources_take_no_more_queries(filed, client_of):
    def queries():
        with CaptureQueriesContext(connection) as made:
            report(client, filed.auction.pk, export="csv")
        return len(made)

    client = client_of(filed.reviewer)
    few = queries()
    for number in range(5):
        filed.file_request(case=filed.prepare(filed.add_case(f"Unit {number}")))
        filed.play("start_review", "determine")
    assert queries() == few
