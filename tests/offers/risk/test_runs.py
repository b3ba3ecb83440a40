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
from offers.risk import jobs
from offers.services import evidence
from simulations.history import BadHistory, File, read_profile
from simulations.models import History, Run
from simulations.services import execution, histories
from tests.offers.risk.conftest import CLAIMING, start_from_the_page
from tests.offers.views.test_request_pages import as_shown
from tests.simulations.fixtures import COVER, PROFILE, add_history, add_outages, add_shared, finish, invented
from tests.world import CLAIM, text_of_letter, text_of_pdf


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
        1,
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
        "--performance=slides",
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
    seller.post(reverse("request_adopt", args=[request.reference, run.reference]), {"confirm": "yes"})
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
    client_of(ready.reviewer).post(
        reverse("request_adopt", args=[request.reference, run.reference]), {"confirm": "yes"}
    )
    assert Decimal(ready.act("determine").determined[0]["value"]) == Decimal("76.22") + run.cpqr
    text = text_of_letter(ready.case.letters.get())
    for expected in (
        "You claimed a CPQR of $6.33",
        f"determination uses a CPQR of {'−' * (run.cpqr < 0)}${abs(run.cpqr)}",
        "Storm",
        "synthetic history",
    ):
        assert expected in text
    assert seller.get(run.get_absolute_url()).status_code == 200


def test_without_history_the_submission_succeeds_and_the_run_says_what_it_needs(world):
    assert world.file_request(CLAIMING).state == "submitted"
    assert "weather history for zone PECO" in Run.objects.get(status="failed").error


def test_a_run_for_another_case_cannot_be_adopted(ready):
    run = Run(subject=ready.rival_case.reference, cpqr=Decimal(50))
    ready.draft_request()
    with pytest.raises(Refusal, match="this case"):
        jobs.as_cpqr(run, Request.objects.get())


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
    assert [row["status"] for row in rows] == ["done"] * 3 + ["not_simulated"]
    assert {row["resource"] for row in rows} == {"'=Steam", "Secret Station", "Rival Unit", "Battery"}
    means = [float(row["mean"]) for row in rows[:3]]
    assert means == sorted(means, reverse=True)
    assert "no class curve" in rows[3]["reason"]
    ours = next(row for row in rows if row["resource"] == "Secret Station")
    assert (float(ours["ucap_factor"]), ours["technology"]) == (0.94, "Combustion turbine")
    assert ours["synthetic"] != rows[3]["synthetic"]
    assert not Run.objects.filter(status="failed").exists()
    with pytest.raises(Refusal, match="started for this case"):
        jobs.as_cpqr(Run.objects.get(subject=ready.case.reference), ready.draft_request())


def test_a_watched_run_goes_ahead_of_a_fleet(ready, client_of, monkeypatch):
    jobs.queue_fleet(auction=ready.auction, by=ready.reviewer)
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


def test_the_letter_cites_the_automatic_run_and_keeps_a_reviewers_trial_internal(ready, client_of):
    ready.file_request(CLAIMING)
    start_from_the_page(ready, client_of(ready.reviewer), risk_cost="90%")
    finish()
    trial, automatic = Run.objects.all()
    ready.act("start_review")
    ready.act("determine")
    text = text_of_letter(ready.case.letters.get())
    assert (automatic.reference in text, trial.reference in text) == (True, False)
    assert "class curve in every range" in text
    assert list(Run.objects.visible_to(ready.owner)) == [automatic]


def test_a_reviewers_run_is_cited_when_the_automatic_one_failed(world, client_of):
    world.set_figures()
    request = world.file_request(CLAIMING)
    add_shared(world)
    start_from_the_page(world, client_of(world.reviewer))
    finish()
    assert evidence.monitors_run(request).created_by == world.reviewer


def test_adopting_a_run_keeps_the_sellers_own_words(ready, client_of):
    request = ready.draft_request({**CLAIM, "cpqr": {**CLAIMING["cpqr"], "note": "Winterized in 2023."}})
    client = client_of(ready.owner)
    start_from_the_page(ready, client)
    finish()
    run = Run.objects.get()
    client.post(reverse("request_adopt", args=[request.reference, run.reference]), {"confirm": "yes"})
    line = Request.objects.get().draft["cpqr"]
    assert (line["note"], Decimal(line["amount"])) == ("Winterized in 2023.", run.cpqr)


def test_a_run_on_its_own_has_no_zone_until_one_is_chosen(ready, client_of):
    client, url = client_of(ready.owner), reverse("run_new")
    page = client.get(url, {"delivery_year": "2023/24", "zone": ""})
    assert "The rates depend on the zone" in page.text
    assert page.text.count('id="id_zone"') == 1
    typed = {"title": "Mine", "seller": ready.seller.reference, "charge_rate": "1", "outage_class": "steam"}
    assert list(client.post(url, as_shown(page) | typed).context["form"].errors) == ["zone"]
    profile = add_history(PROFILE, ready.reviewer, kind="profile")
    client.post(url, as_shown(page) | typed | {"profile": profile.reference})
    assert list(Run.objects.get().recipe["sources"]) == ["profile"]


def test_a_run_says_what_was_assumed_or_changed_in_its_rates(ready, client_of):
    case = ready.add_auction(2028).cases.get(resource=ready.case.resource)
    client = client_of(ready.owner)
    url = reverse("case_run_new", args=[case.reference]) + "?assumed_bra_price=200"
    client.post(url, as_shown(client.get(url)) | {"charge_rate": "1234"})
    recipe = Run.objects.get().recipe
    assert recipe["settings"]["stop_loss"] == 1.5 * 365 * 200
    assert "assumed BRA price of $200.00" in " ".join(recipe["notes"])
    refilled = client.get(url.replace("=200", "=100") + f"&like={Run.objects.get().reference}")
    assert refilled.context["form"].initial["stop_loss"] == Decimal("54750")
    start_from_the_page(ready, client, charge_rate="1234")
    assert Run.objects.first().recipe["notes"] == [
        "The charge rate is not the one on file for the delivery year."
    ]


def test_changing_inputs_names_a_history_that_was_retired_since(ready, client_of):
    record, client = add_outages(ready), client_of(ready.owner)
    start_from_the_page(ready, client)
    histories.retire(history=record, by=ready.owner)
    page = client.get(
        reverse("case_run_new", args=[ready.case.reference]), {"like": Run.objects.get().reference}
    )
    assert "“Secret outages”, which has been retired" in page.text


def test_the_tables_hold_the_runs_own_percentile_and_risk_cost(ready, client_of):
    client = client_of(ready.owner)
    start_from_the_page(ready, client, percentile="98.25", risk_cost="12%")
    finish()
    run = Run.objects.get()
    shown = client.get(run.get_absolute_url()).context
    own = dict(shown["sensitivity"])["Percentile 98.25"][shown["risk_costs"].index(0.12)]
    assert own == pytest.approx(float(run.cpqr), abs=0.005)
    assert shown["methods"][0][1]["tails"]["Percentile 98.25"] == run.extreme
    assert "overstate" in client.get(reverse("run_csv", args=[run.reference])).text


def test_an_exported_profile_reads_back_unless_it_is_of_wind(ready, client_of):
    client = client_of(ready.owner)

    def exported():
        start_from_the_page(ready, client)
        finish()
        return [
            File(
                "profile.csv",
                client.get(reverse("run_profile", args=[Run.objects.first().reference])).content,
            )
        ]

    ranges = read_profile(exported()).profile.ranges
    stored = [row["outage_probability"] for row in Run.objects.get().result["profile"]]
    assert [row.outage_probability for row in ranges] == pytest.approx(stored, rel=1e-12)
    add_history(
        invented("output", 100.0),
        ready.owner,
        kind="output",
        seller=ready.seller,
        unit=ready.case.resource.reference,
    )
    with pytest.raises(BadHistory, match="outage_probability"):
        read_profile(exported())
