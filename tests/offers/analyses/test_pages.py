import io
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse
from python_calamine import CalamineWorkbook

from offers.analyses.balancing import studies
from offers.models import BalancingStudy, Request
from offers.rules import DeliveryYear
from offers.services import parameter_versions, parameters
from tests.world import CLAIM, fresh

EXAMPLE = {
    "regime": "net_cone_b",
    "net_cone": "250",
    "days": "365",
    "net_acr": "400",
    "ucap_mw": "100",
    "risk_cost": "10%",
    "hours": "30",
    "balancing_ratio": "0.85",
    "performance": "0.8",
    "bonus_ratio": "1",
    "extreme_hours": "62",
    "extreme_balancing_ratio": "95%",
    "extreme_performance": "0.5",
    "extreme_bonus_ratio": "1",
}


def sheets(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def publish(world):
    parameter_versions.publish(reason="Test", version=parameter_versions.draft().edit_version, by=world.admin)


def test_a_seller_explores_and_exports_the_risk_table(world, client_of):
    client = client_of(world.owner)
    page = client.post(reverse("explorer"), EXAMPLE).text
    assert all(text in page for text in ("$412.50", "$26.67", "$75.00", "$12.67", "High-ACR case"))
    exported = sheets(client.post(reverse("explorer") + "?export=xlsx", EXAMPLE))
    assert [row[4] for row in exported["Risks"][1:]] == [26.67, 25, 75, 0]
    # The level's 12.50 of charges are in the CPQR too, and in the offer once.
    assert [row[1] for row in exported["Result"][1:]] == [412.5, 12.67, 425.17, 12.5, 25.17]


def test_a_bad_assumption_is_marked_and_the_rest_are_kept(world, client_of):
    page = (
        client_of(world.owner).post(reverse("explorer"), EXAMPLE | {"hours": "many", "net_acr": "123"}).text
    )
    assert 'value="123"' in page
    assert "id_hours_error" in page
    assert "Risk premium" not in page


def test_the_premium_is_carried_into_a_request_at_its_own_rates(world, client_of):
    world.prepare()
    request, client = world.draft_request(), client_of(world.owner)
    url = reverse("request_explore", args=[request.reference])
    assert url in client.get(reverse("explorer")).text
    assert 'value="76.216846"' in client.get(url).text
    page = client.post(url, EXAMPLE | {"carry": "", "version": request.edit_version}, follow=True).text
    # The risks come to Net CONE × (32 / 30 × 0.05 + 0.10 + 0.30), and the charges to 0.05 of it.
    net_cone = parameters.current().number(DeliveryYear(2023), "net_cone_icap", "EMAAC")
    premium = round(net_cone * (Decimal(32) / 600 + Decimal("0.4")) / 10, 2)
    assert Request.objects.get().draft["cpqr"]["risk_premium"] == str(premium)
    cap = (110 - Decimal(14000) / 365) / Decimal("0.94") + net_cone / 20 + premium
    assert f"${cap:.2f}" in page


def carry(client, request, **changes):
    request.refresh_from_db()
    data = EXAMPLE | {"carry": "", "version": request.edit_version} | changes
    return client.post(reverse("request_explore", args=[request.reference]), data)


def test_carrying_keeps_the_sellers_note_and_records_the_latest_extremes(world, client_of):
    request = world.draft_request({**CLAIM, "cpqr": {"basis": "none", "note": "Winterized in 2021."}})
    for hours in ("62", "70"):
        carry(client_of(world.owner), request, extreme_hours=hours)
    own, added = Request.objects.get().draft["cpqr"]["note"].splitlines()
    assert own == "Winterized in 2021."
    assert "10% of the risks at H 70, B 0.95, A 0.5" in added


def test_a_premium_that_no_request_could_hold_is_not_carried(world, client_of):
    request = world.draft_request()
    response = carry(client_of(world.owner), request, hours="8000", performance="10", risk_cost="100%")
    assert "a premium of at most $100,000.00" in response.text
    assert "cpqr" not in Request.objects.get().draft


def test_figures_taken_to_a_request_meet_its_own_costs(world, client_of):
    world.prepare()
    url = reverse("request_explore", args=[world.draft_request().reference])
    page = client_of(world.owner).post(url, EXAMPLE | {"hours": "400", "performance": "0.1"}).text
    assert 'value="76.216846"' in page  # (110 − 14,000 / 365) / 0.94, not the 400 typed
    assert "counts expected charges without the stop-loss" in page


def test_the_examples_rates_do_not_stand_in_for_a_year_that_has_none(world, client_of):
    request = world.draft_request()
    rates = [each for each in parameters.current() if each.parameter == "net_cone_icap"]
    parameter_versions.propose(figures=[], removing=rates, summary="Test", by=world.admin)
    publish(world)
    client, url = client_of(world.owner), reverse("request_explore", args=[request.reference])
    for page in (client.get(url).text, client.post(url, EXAMPLE | {"stop_loss": "90000"}).text):
        assert "id_net_cone_error" in page
        assert "Risk premium" not in page
    carry(client, request, net_cone="300", stop_loss="200000")
    assert Request.objects.get().draft["cpqr"]["risk_premium"] == "13.60"  # (16 + 30 + 90) / 10


def test_carrying_does_not_overwrite_a_colleagues_save(world, client_of):
    request = world.draft_request()
    world.act("edit", by=world.colleague)
    url, data = (
        reverse("request_explore", args=[request.reference]),
        {"carry": "", "version": request.edit_version},
    )
    assert "changed after you opened" in client_of(world.owner).post(url, EXAMPLE | data).text
    assert "cpqr" not in Request.objects.get().draft


def test_the_no_look_page_gives_the_papers_example_as_a_proposal(world, client_of):
    page = client_of(world.owner).get(reverse("no_look"), {"net_cone": "274.95", "hours": "7"}).text
    assert "$54.53" in page
    assert "never been in force" in page


def test_an_administrator_adds_a_year_of_hours(world, client_of):
    client, asked = client_of(world.admin), {"net_cone": "300", "balancing_ratio": "1", "year": "2023"}
    assert "$78.00" in client.get(reverse("no_look"), asked).text  # 39 hours in 5 years
    form = client.post(reverse("no_look_add"), {"year": "2014/15"}).url
    client.post(form, {"value_RTO": "21", "source": "A report", "standing": "confirmed"})
    assert "$100.00" not in client.get(reverse("no_look"), asked).text
    publish(world)
    assert "$100.00" in client.get(reverse("no_look"), asked).text  # 60 in 6


def test_comparing_designs_changes_no_verdict(world, client_of):
    world.prepare()
    world.submit("10", "100")
    client, asked = client_of(world.reviewer), {"balancing_ratio": "0.85", "hours": "7"}
    assert "Proposal" in client.get(reverse("cap_designs"), asked).text
    designs = sheets(client.get(reverse("cap_designs"), asked | {"export": "xlsx"}))["Designs"][1:]
    assert [row[:7] for row in designs] == [
        ["Net CONE", "Proposal", 0, 0, 0, 0, 0],
        ["Net CONE × B", "Earlier rule", 0, 0, 0, 0, 0],
        ["No-look", "Proposal", 1, 47, 1, 47, 0],
        ["Net ACR", "In force", 1, 47, 1, 47, 0],
    ]
    assert fresh(world.case).screenings.count() == 1


def test_the_comparison_opens_on_an_auction_with_offers_and_names_what_it_lacks(world, client_of):
    world.prepare(verified=False)
    world.submit("10")
    world.add_auction(2026)
    page = client_of(world.reviewer).get(reverse("cap_designs")).text
    assert re.search(r"cap is unknown for 1 of the resources.*Not on file: .*revenue", page)


@pytest.fixture
def study_form():
    """Thirty hours of 80,000 MW in each July, and one PAI."""
    hours = [
        datetime(year, 7, 1, tzinfo=UTC) + timedelta(hours=n)
        for year in (2021, 2022, 2023)
        for n in range(31)
    ]
    load = "time,load\n" + "".join(f"{hour:%Y-%m-%d %H:%M},80000\n" for hour in hours)
    return {
        "name": "Flat",
        "load": ContentFile(load.encode(), "load.csv"),
        "intervals": ContentFile(b"start,balancing_ratio\n2022-12-24 08:00,0.908\n", "pais.csv"),
        "tz": "UTC",
        "first_year": "2021/2022",
        **dict.fromkeys(("committed_1", "committed_2", "committed_3"), "100,000"),
        "reserves_mw": "0",
        "bra_year": "2024",
    }


def finish(client, response):
    studies.run(BalancingStudy.objects.first().pk)
    return client.get(response.url).text


def test_a_study_is_worked_out_and_adopted_in_a_new_version(world, client_of, study_form):
    client = client_of(world.admin)
    page = finish(client, client.post(reverse("studies"), study_form))
    assert re.findall(r"<dd>(0\.\d{4})", page) == ["0.9080", "0.8001"]  # (1,079 × 0.8 + 0.908) / 1,080
    study = BalancingStudy.objects.get()
    assert len(sheets(client.get(study.get_absolute_url(), {"export": "xlsx"}))["Intervals"]) == 1 + 1080
    client.post(reverse("study_adopt", args=[study.reference]), {"year": "2022/2023", "method": "proposed"})
    publish(world)
    adopted = parameters.current().get(DeliveryYear(2022), "balancing_ratio")
    assert (adopted.value, study.reference in adopted.source) == (Decimal("0.8001"), True)


def test_a_year_that_lacks_one_hour_does_not_read_as_complete(world, client_of, study_form):
    start = datetime(2021, 6, 1, 5, tzinfo=UTC)  # An hour into the delivery year.
    rows = "".join(f"{start + timedelta(hours=n):%Y-%m-%d %H:%M},80000\n" for n in range(8759))
    client, load = client_of(world.reviewer), ContentFile(f"time,load\n{rows}".encode(), "load.csv")
    page = finish(client, client.post(reverse("studies"), study_form | {"load": load}))
    assert "lacks 1 of 8,760 hours" in page
    assert ">99.9%<" in page


def test_a_study_that_lacks_its_clock_says_so_and_runs_again_on_the_same_files(world, client_of, study_form):
    client = client_of(world.reviewer)
    assert "load.csv: " in finish(client, client.post(reverse("studies"), study_form | {"tz": ""}))
    again = reverse("study_again", args=[BalancingStudy.objects.get().reference])
    assert "0.8001" in finish(client, client.post(again, study_form | {"load": "", "intervals": ""}))


def test_a_method_with_no_answer_cannot_be_adopted(world, client_of, study_form):
    client = client_of(world.admin)
    assert "No answer" in finish(client, client.post(reverse("studies"), study_form | {"intervals": ""}))
    url = reverse("study_adopt", args=[BalancingStudy.objects.get().reference])
    assert "no answer by the existing" in client.post(url, {"year": "2022/2023", "method": "existing"}).text
    assert parameter_versions.draft() is None
