import csv
import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.accounts.models import AuditEvent
from msoc_review.core.errors import Conflict, Refusal
from offers.models import Auction, Request
from offers.risk import balance, jobs
from offers.services import assumptions, evidence
from simulations import presentation
from simulations.models import History, Run
from simulations.services import histories, runs
from tests.offers.risk.conftest import CLAIMING, start_from_the_page
from tests.offers.views.test_request_pages import as_shown
from tests.simulations.fixtures import PROFILE, add_outages, finish, invented
from tests.world import text_of_letter, text_of_pdf

pytestmark = pytest.mark.usefixtures("ready")


def assume(world, client, **changes):
    url = reverse("assumptions", args=[world.auction.pk])
    return client.post(url, as_shown(client.get(url)) | changes)


def fleet_of(world, client, *, run=True):
    url = reverse("fleet", args=[world.auction.pk])
    if run:
        client.post(url, {"seed": "1"})
    finish()
    return client.get(url)


def as_of_the_first_release(run):
    """It gave a running unit 1 / factor, and named no model."""
    recipe = {name: value for name, value in run.recipe.items() if name != "performance"}
    recipe["settings"]["available_output"] = 1 / recipe["ucap_factor"]
    Run.objects.filter(pk=run.pk).update(recipe=recipe)
    finish()
    run.refresh_from_db()
    del run.result["expected"]
    run.save()
    return run


def test_the_automatic_and_fleet_runs_use_the_auctions_assumptions(world, client_of):
    client = client_of(world.reviewer)
    changes = {"method": "hourly", "performance": "accredited", "bonus_ratio": "50%", "percentile": "99"}
    assume(world, client, **changes, risk_cost="20%", leave_out=["load management"])
    world.file_request(CLAIMING)
    fleet_of(world, client)
    automatic, of_fleet = Run.objects.filter(subject=world.case.reference).order_by("pk")
    for run in (automatic, of_fleet):
        settings = run.recipe["settings"]
        assert (settings["method"], settings["percentile"], settings["risk_cost"]) == ("hourly", 99, 0.2)
        assert (settings["bonus_rate"], run.recipe["leave_out"]) == (1683.14, ["load management"])
        assert (settings["available_output"], presentation.expected_output(run)) == pytest.approx(
            (1 / 0.94, 1)
        )
        assert assumptions.departures_of([run]) == {run.reference: []}
    world.set_figures(eford=Decimal("0.1"))
    [[departure]] = assumptions.departures_of([automatic]).values()
    assert str(departure) == "UCAP factor: 0.94 in place of 0.9"
    event = AuditEvent.objects.get(action="run.assumptions")
    assert "performance model from slides to accredited; bonus ratio from 1 to 0.5" in event.summary
    assert (event.actor, event.internal) == (world.reviewer, True)
    start_from_the_page(world, client)
    assert assumptions.departures_of([trial := Run.objects.first()]) == {trial.reference: []}
    start_from_the_page(world, client_of(world.owner))
    assert Run.objects.first().recipe["performance"] == "slides"


def test_an_assumed_price_sets_the_stop_loss_only_until_the_bra_has_cleared(world):
    later = world.add_auction(2028)
    Auction.objects.update(assumed_bra_price=100)
    later.refresh_from_db()
    assert assumptions.Assumed(later).rates("PECO").stop_loss == Decimal("54750")
    for auction in (later, world.auction):
        jobs.assume(auction=auction, version=0, by=world.reviewer, assumed_bra_price=Decimal(200))
    jobs.queue_fleet(auction=later, by=world.reviewer)
    recipe = Run.objects.first().recipe
    assert recipe["settings"]["stop_loss"] == 1.5 * 365 * 200
    assert "assumed BRA price of $200.00" in " ".join(recipe["notes"])
    assert assumptions.Assumed(world.auction).rates("PECO").stop_loss == Decimal("151482.30")


def test_assumptions_refuse_bad_values_a_stale_page_and_a_seller(world, client_of):
    refused = assume(world, client_of(world.reviewer), bonus_ratio="120%", percentile="100")
    assert "bonus_ratio" in refused.context["form"].errors
    assert list(assume(world, client_of(world.reviewer), percentile="100").context["form"].errors) == [
        "percentile"
    ]
    jobs.assume(auction=world.auction, version=0, by=world.reviewer, method="storm")
    with pytest.raises(Conflict):
        jobs.assume(auction=world.auction, version=0, by=world.reviewer, method="hourly")
    with pytest.raises(Refusal):
        jobs.assume(auction=world.auction, version=1, by=world.owner, method="hourly")


def test_a_change_puts_runs_out_of_date_and_renews_those_that_a_letter_would_cite(world, client_of):
    request, client = world.file_request(CLAIMING), client_of(world.reviewer)
    assert not fleet_of(world, client).context["out_of_date"]
    first = evidence.monitors_run(request)
    assume(world, client, risk_cost="25%")
    assert fleet_of(world, client, run=False).context["out_of_date"] == 2
    assert "risk cost: 10% in place of 25%" in client.get(first.get_absolute_url()).text
    for url in (reverse("runs"), request.get_absolute_url()):
        page = client.get(url).text
        assert (page.count("Out of date"), page.count("Two-stage"), page.count("Slides")) == (1, 2, 2)
        assert "run for revision 1" in page
    assert evidence.monitors_run(request).recipe["settings"]["risk_cost"] == 0.25
    Run.objects.update(seller_may_see=True)
    assert "in place of" not in client_of(world.owner).get(first.get_absolute_url()).text


def test_a_run_of_the_first_release_shows_its_model_repeats_and_is_cited_with_a_warning(world, client_of):
    world.set_figures(eford=Decimal("0.4"))
    request, client = world.file_request(CLAIMING), client_of(world.reviewer)
    old = as_of_the_first_release(Run.objects.get())
    warning = f"expects {presentation.expected_output(old):.2f} MW"
    assert 0.8 / 0.6 < presentation.expected_output(old) < 0.95 / 0.6
    page = client.get(old.get_absolute_url()).text
    assert ("Installed: a running unit" in page, warning in page) == (True, True)
    assert warning in text_of_pdf(client.get(reverse("run_pdf", args=[old.reference])).content)
    again = runs.repeat(run=old, by=world.reviewer)
    finish()
    again.refresh_from_db()
    assert again.result["methods"] == old.result["methods"]
    like = client.get(reverse("case_run_new", args=[world.case.reference]), {"like": old.reference})
    assert as_shown(like)["performance"] == "installed"
    world.act("start_review")
    world.act("determine")
    text = text_of_letter(world.case.letters.get())
    assert "not made on our present assumptions" in text
    assert ("performance model: Installed in place of Slides" in text, warning in text) == (True, True)
    client.post(reverse("request_rerun", args=[request.reference]))
    finish()
    assert presentation.model_name(evidence.monitors_run(request)) == "Slides"


def test_a_history_in_doubt_is_named_in_the_letter_and_on_the_fleet_s_page(world, client_of):
    world.file_request(CLAIMING)
    client, fleet = client_of(world.reviewer), reverse("fleet", args=[world.case.auction_id])
    client.post(fleet, {"seed": 1})
    finish()
    assert "should be read" not in client.get(fleet).text
    History.objects.filter(kind="emergencies").update(options={})  # As 0.1.0 allowed: no period.
    assert "on a history that should be read" in client.get(fleet).text
    world.play("start_review", "determine")
    assert "yet to confirm the history behind it (emergenc" in text_of_letter(world.case.letters.get())


def test_the_balance_weighs_each_unit_by_its_ucap():
    shares = [balance.Share(100, 30, 10, 1), balance.Share(300, 10, 100, 1)]
    assert balance.total(shares).ratio == Decimal("0.1935")  # 6,000 / 31,000
    assert balance.total(shares[:1]).ratio == 1
    assert balance.total([balance.Share(1, 0, 0, 1)]).ratio == 1


def test_one_click_adopts_the_ratio_that_balances_the_fleet(world, client_of):
    client = client_of(world.reviewer)
    assume(world, client, leave_out=["load management"], performance="installed")
    world.set_figures(eford=Decimal("0.4"))
    page = fleet_of(world, client)
    before, run = page.context["balance"], Run.objects.get()
    # The rival's unit has no UCAP factor, so 60 MW are all there is.
    assert "Needs a UCAP factor" in page.text
    net = (before.charges - before.bonuses) / 60 / run.recipe["settings"]["rate_days"]
    assert net == pytest.approx(run.mean, abs=4 * presentation.chosen(run)["mean_error"])
    assert f"Adopt {before.ratio} and" in page.text
    client.post(
        reverse("fleet_balance", args=[world.auction.pk]), {"bonus_ratio": before.ratio, "version": 1}
    )
    page, run = fleet_of(world, client, run=False), Run.objects.first()
    assert page.context["balance"].bonuses == pytest.approx(before.charges, rel=2e-3)
    assert run.mean == pytest.approx(0, abs=4 * presentation.chosen(run)["mean_error"])
    assert (run.recipe["settings"]["seed"], "Adopted" in page.text) == (1, True)


@pytest.mark.parametrize("who", ["owner", "reviewer"])
def test_a_negative_cpqr_is_confirmed_and_any_other_takes_one_click(world, client_of, who):
    request, client = world.file_request(CLAIMING), client_of(getattr(world, who))
    world.act("start_review")
    start_from_the_page(world, client, years="20")
    finish()
    run = Run.objects.first()
    url = reverse("request_adopt", args=[request.reference, run.reference])

    def amount():
        stored = Request.objects.get()
        return (stored.changes["cpqr"]["values"] if stored.changes else stored.draft["cpqr"])["amount"]

    assert f'action="{url}"' in client.get(run.get_absolute_url()).text
    Run.objects.update(cpqr=Decimal("-5"))
    asked = client.post(url).text
    assert all(text in asked for text in ("lowers the offer cap", "$82.55", "$76.22", "$71.22"))
    assert amount() == "6.33"
    client.post(url, {"confirm": "yes"})
    assert amount() == "-5"
    Run.objects.update(cpqr=Decimal("2.5"))
    client.post(url)
    assert amount() == "2.5"


def share(client, file, **given):
    upload = SimpleUploadedFile(file.name, file.data)
    response = client.post(reverse("class_profile"), {"name": "Typical", "uploads": upload, **given})
    histories.read(History.objects.first().pk)
    return response


def test_units_with_no_record_are_listed_until_a_class_profile_is_shared(world, client_of):
    client = client_of(world.reviewer)
    wind = world.add_case("Wind", technology="wind_onshore")
    battery = world.add_case("Battery", technology="battery")
    world.auction.cases.filter(pk=wind.pk).update(ucap_factor=Decimal("0.4"))
    page = fleet_of(world, client)
    [group] = page.context["not_simulated"]
    assert (set(group["cases"]), "or a class profile" in group["reason"]) == ({wind, battery}, True)
    assert "?technology=battery&amp;technology=wind_onshore" in page.text

    output = {"kind": "output", "technologies": ["wind_onshore"]}
    assert "icap_mw" in share(client, invented("output", 500.0), **output).context["form"].errors
    share(client, invented("output", 500.0), **output, icap_mw="500")
    share(client, PROFILE, kind="profile", technologies=["battery"])
    assert not fleet_of(world, client).context["not_simulated"]
    assert "Class profile: Wind, onshore" in client_of(world.owner).get(reverse("histories")).text
    assert set(Run.objects.values_list("status", flat=True)) == {"done"}
    of_wind, of_battery = (Run.objects.get(subject=case.reference) for case in (wind, battery))
    assert (of_wind.recipe["ucap_mw"], presentation.model_name(of_wind)) == (200, "Drawn output")
    turbine = Run.objects.filter(subject=world.case.reference).first().result["profile"]
    for ours, theirs in zip(of_battery.result["profile"], turbine, strict=True):
        assert ours["pah_probability"] == theirs["pah_probability"]
        assert ours["outage_probability"] == (0.2 if ours["low_f"] is None else 0.03)
    exported = client.get(reverse("fleet", args=[world.auction.pk]), {"export": "csv"})
    rows = csv.DictReader(io.StringIO(exported.content.decode("utf-8-sig")))
    assert {row["resource"]: row["model"] for row in rows}["Battery"] == "Slides"

    for run in (of_wind, of_battery):
        url = reverse("case_run_new", args=[run.subject])
        client.post(url, as_shown(client.get(url, {"like": run.reference})))
        assert Run.objects.first().recipe == run.recipe | {"all_methods": True}


@pytest.mark.parametrize("model", ["accredited", "installed"])
def test_a_model_that_needs_a_factor_asks_for_it(world, client_of, model):
    refused = start_from_the_page(world, client_of(world.owner), performance=model, ucap_factor="")
    assert list(refused.context["form"].errors) == ["ucap_factor"]


def test_the_monitors_run_says_that_a_record_is_the_sellers_and_when_it_is_retired(world, client_of):
    record = add_outages(world)
    History.objects.filter(pk=record.pk).update(options=record.options | {"icap_mw": "1000"})
    client = client_of(world.reviewer)
    page = fleet_of(world, client)
    assert "record is as the seller uploaded it" in page.text
    assert "measured against 1,000 MW, but the unit has 100 MW" in page.text
    assert page.context["departures"] == []
    client.post(reverse("history_retire", args=[record.reference]))
    assert fleet_of(world, client, run=False).context["departures"] == ["outage record"]


def test_the_fleet_says_that_its_totals_need_ucap_factors(world, client_of):
    world.auction.cases.update(ucap_factor=None, eford=None)
    assert "no run has a UCAP factor" in fleet_of(world, client_of(world.reviewer)).text
