import csv
import io
import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.core.errors import Refusal
from offers.commands import cpqr
from offers.models import Request
from offers.services import simulations
from simulations.models import History, Run
from simulations.services import execution, histories
from tests.offers.views.test_request_pages import as_shown
from tests.simulations.fixtures import COVER, add_outages, add_shared, finish, invented
from tests.world import CLAIM, text_of_letter, text_of_pdf

CLAIMING = {**CLAIM, "cpqr": {"basis": "simulation", "amount": "6.33"}}


@pytest.fixture
def ready(world):
    add_shared(world)
    world.set_figures()
    return world


def start_from_the_page(world, client, **changes):
    url = reverse("case_run_new", args=[world.case.reference])
    return client.post(url, as_shown(client.get(url)) | changes)


def test_a_run_from_a_request_has_the_years_rates_and_the_commands_answer(ready, client_of, tmp_path, capsys):
    add_outages(ready)
    start_from_the_page(ready, client_of(ready.owner), seed="5")
    finish()
    run = Run.objects.get()
    settings = run.recipe["settings"]
    # EMAAC in 2023/2024: the published rate, and 1.5 × 365 × 276.68.
    assert (settings["charge_rate"], settings["stop_loss"], settings["available_output"]) == (
        3366.27,
        151482.3,
        1 / 0.94,
    )

    files = {
        "temperature": invented("weather"),
        "emergencies": invented("emergencies"),
        "outages": invented("outages", 100.0),
    }
    for name, file in files.items():
        (tmp_path / name).write_bytes(file.data)
    arguments = [f"--{name}={tmp_path / name}" for name in files]
    arguments += [
        "--emergencies-cover",
        *COVER.values(),
        "--outages-cover",
        *COVER.values(),
        "--icap-mw=100",
        "--zone=PECO",
    ]
    arguments += [
        "--outage-class=combustion_turbine",
        "--delivery-year=2023/2024",
        "--ucap-factor=0.94",
        "--seed=5",
        "--format=json",
    ]
    assert cpqr.main(arguments) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["mean"], printed["extreme"]) == (run.mean, run.extreme)


def test_an_oversized_run_is_refused_at_once(ready, client_of):
    response = start_from_the_page(ready, client_of(ready.owner), years="1000000", repeats="20000")
    assert response.context["form"].errors
    assert not Run.objects.exists()


def test_a_run_becomes_the_cpqr_once_and_is_shown_to_the_monitor_on_submission(ready, client_of):
    formula = {
        "basis": "formula",
        "expected_performance": "0.5",
        "balancing_ratio": "0.9",
        "expected_hours": "30",
    }
    request = ready.draft_request({**CLAIM, "cpqr": formula})
    seller, reviewer = client_of(ready.owner), client_of(ready.reviewer)
    start_from_the_page(ready, seller)
    finish()
    run = Run.objects.get()
    seller.post(reverse("request_adopt", args=[request.reference, run.reference]))
    step = reverse("request_step", args=[request.reference, "cpqr"])
    seller.post(step, as_shown(seller.get(step)))
    assert reviewer.get(run.get_absolute_url()).status_code == 404
    requested = Decimal(ready.act("submit").requested[0]["value"])
    assert requested == Decimal("76.22") + run.cpqr
    assert reviewer.get(run.get_absolute_url()).status_code == 200


def test_submitting_queues_the_monitors_run_which_the_letter_then_shares(ready, client_of):
    request = ready.file_request(CLAIMING)
    finish()
    run, seller = Run.objects.get(by_monitor=True), client_of(ready.owner)
    assert seller.get(run.get_absolute_url()).status_code == 404
    assert run.reference not in seller.get(ready.case.get_absolute_url()).text
    page = client_of(ready.reviewer).get(request.get_absolute_url()).text
    assert ("$6.33" in page, f"${abs(run.cpqr)}" in page) == (True, True)
    ready.act("start_review")
    client_of(ready.reviewer).post(reverse("request_adopt", args=[request.reference, run.reference]))
    assert Decimal(ready.act("determine").determined[0]["value"]) == Decimal("76.22") + run.cpqr
    text = text_of_letter(ready.case.letters.get())
    for expected in ("You claimed a CPQR of $6.33", "Storm", "synthetic history"):
        assert expected in text
    assert seller.get(run.get_absolute_url()).status_code == 200


def test_without_history_the_submission_succeeds_and_the_run_says_what_it_needs(world):
    assert world.file_request(CLAIMING).state == "submitted"
    assert "weather history for zone PECO" in Run.objects.get(status="failed").error


def test_a_run_for_another_case_cannot_be_adopted(ready):
    run = Run(subject=ready.rival_case.reference, cpqr=Decimal(50))
    ready.draft_request()
    with pytest.raises(Refusal, match="this case"):
        simulations.as_cpqr(run, Request.objects.get())


def test_a_whole_auction_gives_a_sortable_exportable_table(ready, client_of):
    ready.add_case("=Steam", technology="coal")
    ready.add_case("Battery", technology="battery")
    ready.add_case("Planned", status="planned")
    client, url = client_of(ready.reviewer), reverse("fleet", args=[ready.auction.pk])
    form = as_shown(client.get(url))
    client.post(url, form)
    assert "still running" in client.post(url, form).text
    finish()
    exported = client.get(url, {"export": "csv", "sort": "-mean"}).content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(exported)))
    assert [row["status"] for row in rows] == ["done"] * 3 + ["failed"]
    assert {row["resource"] for row in rows} == {"'=Steam", "Secret Station", "Rival Unit", "Battery"}
    means = [float(row["mean"]) for row in rows[:3]]
    assert means == sorted(means, reverse=True)
    assert "no class curve" in rows[3]["reason"]


def test_a_watched_run_goes_ahead_of_a_fleet(ready, client_of, monkeypatch):
    simulations.queue_fleet(auction=ready.auction, by=ready.reviewer)
    start_from_the_page(ready, client_of(ready.owner))
    order = []
    monkeypatch.setattr(execution, "execute", lambda run: order.append(bool(run.batch)))
    finish()
    assert order == [False, True, True]


def test_a_run_exports_to_pdf_and_csv(ready, client_of):
    client = client_of(ready.owner)
    start_from_the_page(ready, client, title="<b>Mine</b>")
    finish()
    run = Run.objects.get()
    text = text_of_pdf(client.get(reverse("run_pdf", args=[run.reference])).content)
    assert "overstate" in text
    assert ("<b>Mine</b>" in text, f"${abs(run.cpqr)}" in text) == (True, True)
    rows = csv.reader(
        io.StringIO(client.get(reverse("run_csv", args=[run.reference])).content.decode("utf-8-sig"))
    )
    assert float(next(row[3] for row in rows if row[1:3] == ["mean", "two_stage"])) == run.mean
    again = client.get(reverse("case_run_new", args=[ready.case.reference]), {"like": run.reference})
    client.post(reverse("case_run_new", args=[ready.case.reference]), as_shown(again))
    assert Run.objects.first().recipe == run.recipe


def test_an_unknown_clock_and_unit_are_asked_for_without_uploading_again(world, client_of):
    client = client_of(world.reviewer)
    readings = "time,temperature\n" + "".join(f"2020-01-01 {hour:02}:00,{hour}\n" for hour in range(24))
    upload = SimpleUploadedFile("station.csv", readings.encode())
    client.post(reverse("history_upload", args=["weather"]), {"name": "Station", "uploads": upload})
    history = History.objects.get()
    histories.read(history.pk)
    assert "Needs an answer" in client.get(history.get_absolute_url()).text
    client.post(history.get_absolute_url(), {"tz": "UTC", "unit": "C"})
    histories.read(history.pk)
    assert "What was read" in client.get(history.get_absolute_url()).text
    client_of(world.owner).post(reverse("history_retire", args=[history.reference]))
    assert not History.objects.get().is_retired
