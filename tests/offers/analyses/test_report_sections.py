"""What the report says of decisions, stakes, MOPR, withholding and notices, on the standard case."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from offers.models import Case
from offers.rules import DeliveryYear
from offers.rules.analyses.auction_report import sums_by_label
from offers.rules.requests.lines import Method
from offers.services import notices, offers, parameter_versions, parameters
from offers.services.requests.outcomes import PjmDecision
from tests.offers.analyses.test_pages import sheets
from tests.offers.analyses.test_report import report
from tests.offers.services.standard import COSTS
from tests.offers.services.test_must_offer import ask_for_exception
from tests.world import fresh, just_after, text_of_pdf

OWN = ["Secret Station", "Owner Power"]
KIND = "Unit-specific, without APIR"


@pytest.fixture
def read(standard, client_of):
    def tables(*seller):
        user = standard.owner if seller else standard.reviewer
        return sheets(report(client_of(user), standard.auction.pk, *seller))

    return tables


def row_of(table, name):
    return next(dict(zip(table[0], row, strict=True)) for row in table if row[0] == name)


def issue_notices(world):
    previewed = notices.fingerprint(notices.owed(world.auction))
    notices.issue(auction=world.auction, previewed=previewed, by=world.reviewer)


def test_sums_are_exact_beyond_a_floats_digits():
    rows = [("b", Decimal("90071992547409.93"), True), ("b", Decimal("0.01"), True), ("a", None, True)]
    sums = sums_by_label(rows, ["b"])
    big = Decimal("90071992547409.94")
    assert sums == [["b", 2, big, 2], ["a", 1, 0, 1], ["All", 3, big, 3]]
    assert sums[1][3] is not True


def test_stakes_are_split_by_decision(standard, read):
    standard.submit("60")  # (60 − 51.89) × 60 MW UCAP × 365
    standard.decide("dispute", "Too high.")
    standard.submit("51.89", case=standard.ready(standard.rival_case), mw=80)  # 20 MW × $200 × 365
    tables = read()
    assert tables["Dollars at stake"][1:] == [
        ["Above cap", 1, 0, 177_609, 0, 177_609],
        ["Withholding", 1, 0, 0, 1_460_000, 1_460_000],
        ["All", 2, 0, 177_609, 1_460_000, 1_637_609],
    ]
    assert [row[0] for row in tables["Largest stakes"][1:]] == ["Rival Unit", "Secret Station"]
    assert tables["Decisions on offers"][1:3] == [
        ["Disputed", 1, 100, 100],
        ["Awaiting a decision", 1, 100, 80],
    ]
    assert tables["Disputed offers"][1:] == [[*OWN, "Above cap", 100, "", timezone.localdate()]]
    assert "$1,637,609.00" in dict(tables["Summary"])["Dollars at stake"]
    # 60 MW UCAP at $60, mitigated to $51.89, and 48 MW at $51.89.
    assert tables["Supply curve"][-2:] == [["Up to $50", 0, 0], ["Any price", 108, 108]]
    assert "lower the price of 60.0 MW" in dict(tables["Summary"])["Supply curve"]


def test_a_withdrawn_offer_has_no_stake_price_or_block(standard, read):
    case = standard.submit("60")
    offers.withdraw(case=case, by=standard.owner)
    tables = read()
    limits = row_of(tables["Limits and prices"], "Secret Station")
    assert (limits["Cap"], limits["Highest price"]) == (51.89, "")
    assert tables["Dollars at stake"][1:] == tables["Blocks"][1:] == tables["Supply curve"][1:] == []


def test_every_resource_has_its_limits_with_or_without_an_offer(standard, read):
    standard.submit("20", "50", case=standard.ready(standard.rival_case))
    tables = read()
    shown = ("Position MW", "Cap", "Lowest price", "Highest price")
    assert [
        [row_of(tables["Limits and prices"], name)[each] for each in shown]
        for name in ("Secret Station", "Rival Unit")
    ] == [[100, 51.89, "", ""], [100, 51.89, 20, 50]]
    assert [row[2:] for row in tables["Blocks"][1:]] == [[1, "Annual", 50, 20], [2, "Annual", 50, 50]]


def test_a_sale_outside_pjm_has_a_stretch_of_its_own(standard, read):
    standard.file_request({"price": {"amount": "400"}, "sale": {"mw": "20"}}, Method.OPPORTUNITY_COST)
    standard.play("start_review", "determine")
    assert [row[2:5] for row in read()["Caps by stretch"][1:]] == [[1, "", 51.89], [2, 20, 400]]


def test_a_denial_and_pjms_decision_are_both_told(standard, read):
    standard.file_request(COSTS)
    standard.play("start_review", "deny")
    standard.draft_request(COSTS, case=standard.ready(standard.rival_case))
    tables, today = read(), timezone.localdate()
    # (123.94 − 51.89) × 60 MW UCAP × 365. The draft counts for nothing.
    assert tables["Decisions on requests"][1] == [KIND, 1, 0, 0, 1, 0, 0, 0, 1_577_895]
    assert tables["Denied requests"][1:] == [[*OWN, KIND, "Denied", 123.94, today]]
    assert row_of(tables["Limits and prices"], "Secret Station")["Cap"] == 51.89

    standard.request = standard.case.requests.get()
    standard.act("record_pjm", decision=PjmDecision("other", today, [Decimal(90)]))
    tables = read()
    assert tables["Decided by PJM"][1:] == [[*OWN, KIND, "Denied", "Set another value", 90, today, ""]]
    assert "1 denied" in dict(tables["Summary"])["Decisions on requests"]
    assert row_of(tables["Limits and prices"], "Secret Station")["Cap"] == 90


def test_withheld_mw_count_exceptions_and_the_close_of_the_window(standard, read, travel):
    ask_for_exception(standard)
    standard.play("start_review", "determine", "agree")
    standard.submit("40", mw=1)
    tables = read()
    assert tables["Withheld MW"][1:] == [[*OWN, 100, 1, 20, 79]]
    assert tables["Must-offer exceptions"][1:] == [[*OWN, "Seller agrees", 20, 20, ""]]
    assert "still to close: 100.0 MW" in dict(tables["Summary"])["Withheld MW"]
    travel(just_after(standard.auction.window_closes))
    assert dict(read()["Summary"])["Withheld MW"] == "179.0 MW ICAP are withheld, by 2 resources."


def test_mopr_names_the_grounds_and_does_not_presume_a_missing_certification(standard, read):
    Case.objects.filter(pk=standard.case.pk).update(
        has_state_support=True, cleared_before=True, posted_floor=45
    )
    standard.submit("30", "50")
    tables = read()
    assert tables["MOPR"][1:3] == [
        ["Subject to MOPR, cleared before", 1, 100, 1],
        ["Certifications not on record", 1, 100, 0],
    ]
    assert tables["Under MOPR"][1:] == [[*OWN, "Conditioned state support", 100, 45, 30, ""]]


def test_notices_and_corrections_are_counted(standard, read):
    def counts():
        return [row[1] for row in read()["Day-90 notices"][1:]]

    assert counts() == [0, 2, 0, 0]
    issue_notices(standard)
    standard.set_figures(net_eas="9000")
    assert counts() == [2, 0, 0, 1]
    issue_notices(standard)
    assert counts() == [2, 0, 1, 0]
    assert [(row[0], row[3]) for row in read()["Each notice"][1:]] == [
        (name, timezone.localdate()) for name in ("Owner Power", "Owner Power", "Rival Energy")
    ]


def test_a_sellers_report_has_nothing_of_the_whole_auction(standard, read, client_of):
    standard.submit("47.11", case=standard.ready(standard.rival_case))
    issue_notices(standard)
    own = standard.seller.reference
    tables = read(own)
    assert not {"Supply curve", "Chart data", "Day-90 notices", "Each notice"} & set(tables)
    assert not any(secret in str(tables) for secret in ("Rival", "47.11"))
    client = client_of(standard.owner)
    assert "supply" not in report(client, standard.auction.pk, own, export="").text.lower()
    for form in ("", "pdf", "xlsx", "csv"):
        assert report(client, standard.auction.pk, export=form).status_code in (403, 404)


def test_a_provisional_cap_keeps_its_mark_after_the_determination(standard, read, client_of):
    regime = parameters.current().get(DeliveryYear(2030), "cap_regime")
    draft = parameter_versions.propose(
        figures=[replace(regime, provisional=True)], summary="A test", by=standard.admin
    )
    parameter_versions.publish(reason="A test.", version=draft.edit_version, by=standard.admin)
    standard.file_request(COSTS)
    standard.play("start_review", "determine", "agree")
    tables = read()
    limits = row_of(tables["Limits and prices"], "Secret Station")
    assert (limits["Cap"], limits["Provisional"]) == (123.94, "provisional")
    assert (
        tables["Each determination"][1][-1] == tables["Requested against determined"][1][-1] == "provisional"
    )
    client = client_of(standard.reviewer)
    pdf = text_of_pdf(report(client, standard.auction.pk, export="pdf").content)
    for text in (
        pdf,
        report(client, standard.auction.pk, export="").text,
        dict(tables["Summary"])["Caution"],
    ):
        assert "rests on provisional figures" in text
    assert "— provisional" in pdf


def test_every_form_opens_with_a_summary_or_keeps_its_layout_and_is_marked(standard, read, client_of):
    client, tables = client_of(standard.reviewer), read()
    assert next(iter(tables)) == "Summary"
    text = report(client, standard.auction.pk, export="csv").content.decode("utf-8-sig")
    parts = [list(csv.reader(each.splitlines())) for each in text.split("\n\n")]
    assert [each[0][0] for each in parts[:12]] == [
        "By cap type", "By verdict", "By LDA", "By technology", "Requested against determined",
        "Each determination", "Deadlines", "Open cases", "Calendar", "Resources", "Notes", "Summary",
    ]  # fmt: skip
    assert all(tables[title][0] == headings for [title], headings, *_ in parts)
    assert [standard.auction.window_opens.isoformat()] == [
        row[1] for row in parts[8] if row[0] == "Offer window opens"
    ]
    pdf = text_of_pdf(report(client, standard.auction.pk, export="pdf").content)
    assert pdf.index("Summary") < pdf.index("By cap type")
    for each in (text, pdf, client.get(reverse("report", args=[standard.auction.pk])).text):
        assert "Confidential: market-sensitive information" in each


def test_an_auction_with_no_resources_has_a_report(world, client_of):
    world.seller.resources.update(is_retired=True)
    world.rival_seller.resources.update(is_retired=True)
    for form in ("", "pdf", "xlsx", "csv"):
        assert report(client_of(world.reviewer), world.auction.pk, export=form).status_code == 200


def test_more_decisions_and_notices_take_no_more_queries(standard, client_of):
    def queries_after(name):
        case = standard.ready(standard.add_case(name))
        standard.file_request(COSTS, case=case)
        standard.play("start_review", "deny", "record_pjm")
        standard.decide("dispute", "Short.", case=standard.submit("200", case=fresh(case), mw=50))
        standard.add_case(f"Idle {name}")
        issue_notices(standard)
        with CaptureQueriesContext(connection) as made:
            report(client, standard.auction.pk)
        return len(made)

    client = client_of(standard.reviewer)
    assert queries_after("One") == queries_after("Two") == queries_after("Three")


def test_a_long_name_stays_text_and_pushes_no_figure_off_the_pdf(standard, client_of):
    name = "=<b>" + "W" * 90
    standard.file_request(COSTS, case=standard.ready(standard.add_case(name)))
    standard.play("start_review", "determine", "record_pjm")
    client = client_of(standard.reviewer)
    assert "=&lt;b&gt;W" in report(client, standard.auction.pk, export="").text
    assert f"\n'{name}," in report(client, standard.auction.pk, export="csv").text
    assert sheets(report(client, standard.auction.pk))["Decided by PJM"][1][0] == name
    lefts = []

    def note(text, page, line, *_):
        if "$123.94" in text:
            lefts.append(line[4] * page[0] + page[4])

    for page in PdfReader(io.BytesIO(report(client, standard.auction.pk, export="pdf").content)).pages:
        page.extract_text(visitor_text=note)
    assert 72 < max(lefts) < 7.6 * 72  # The right margin of a letter page, in points.
