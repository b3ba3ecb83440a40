import io
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse
from python_calamine import CalamineWorkbook

from offers.models import BalancingStudy, Request
from offers.rules import DeliveryYear
from offers.services import parameter_versions, parameters, studies
from tests.world import fresh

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
    assert 'value="76.22"' in client.get(url).text
    page = client.post(url, EXAMPLE | {"carry": "", "version": request.edit_version}, follow=True).text
    # The risks come to Net CONE × (32 / 30 × 0.05 + 0.10 + 0.30), and the charges to 0.05 of it.
    net_cone = parameters.current().number(DeliveryYear(2023), "net_cone_icap", "EMAAC")
    premium = round(net_cone * (Decimal(32) / 600 + Decimal("0.4")) / 10, 2)
    assert Request.objects.get().draft["cpqr"]["risk_premium"] == str(premium)
    cap = (110 - Decimal(14000) / 365) / Decimal("0.94") + net_cone / 20 + premium
    assert f"${cap:.2f}" in page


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
    assert sheets(client.get(reverse("cap_designs"), asked | {"export": "xlsx"}))["Designs"][1:] == [
        ["Net CONE", "Proposal", 0, 0, 0, 0, 0],
        ["Net CONE × B", "Other years", 0, 0, 0, 0, 0],
        ["No-look", "Proposal", 1, 47, 1, 47, 0],
        ["Net ACR", "In force", 1, 47, 1, 47, 0],
    ]
    assert fresh(world.case).screenings.count() == 1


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
