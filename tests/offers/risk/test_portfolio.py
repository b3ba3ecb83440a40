import csv
import io
from decimal import Decimal

import pytest
from django.urls import reverse

from msoc_review.core.errors import Refusal
from offers.models import Assumptions, Case
from offers.services.units import Placing
from simulations.history import File
from simulations.models import History, Run
from simulations.services import runs
from tests.offers.views.test_request_pages import as_shown
from tests.simulations.fixtures import COVER, add_history, add_shared, finish, invented
from tests.simulations.history.samples import hourly
from tests.world import text_of_pdf

RATE = 3366.27  # EMAAC, in 2023/2024.
YEAR = {"first_day": "2020-01-01", "last_day": "2020-12-31"}


def form_of(world, seller=None):
    return reverse("portfolio_run_new", args=[world.auction.pk, (seller or world.seller).reference])


def start(world, client, seller=None, **changes):
    url = form_of(world, seller)
    page = client.get(url)
    ticked = {"resources": page.context["form"].initial["resources"], "seed": "4"}
    response = client.post(url, as_shown(page) | ticked | changes)
    assert response.status_code == 302, response.context["form"].errors
    finish()
    run = Run.objects.first()
    assert (run.status, run.error) == ("done", "")
    return run


def names(run):
    return [member["name"] for member in run.recipe["members"]]


@pytest.fixture
def cold_year(world):
    """One storm of 10 hours at B 0.8, in a year that is all one temperature."""
    add_history(*hourly("temp_f", [5] * 8784), world.reviewer, kind="weather")
    log = b"start,end,area,action,balancing_ratio\n2020-01-07 01:00,2020-01-07 11:00,RTO,emergency,0.8\n"
    add_history(File("log.csv", log), world.reviewer, kind="emergencies", options=YEAR)
    return world


def test_the_figures_follow_from_the_units_and_the_run_repeats(cold_year, client_of):
    world, client = cold_year, client_of(cold_year.owner)
    world.set_figures(eford="0.2")
    world.set_figures(world.add_case("Big Station", icap_mw=Decimal(400)), eford="0.4")
    run = start(world, client, performance="accredited", extreme="tail_mean")

    # Accredited, a unit is out with chance q = EFORd and else delivers 1 / (1 − q): its mean is 1, and its
    # variance q / (1 − q). Storms are a Poisson count, so a year's variance is rate × the mean square.
    storms, day = 8766 / 8784, 10 * RATE / 365
    mean_square = 0.2**2 + 0.25**2 * 0.2 / 0.8 + 0.75**2 * 0.4 / 0.6  # 80 and 240 MW UCAP.
    whole, units = run.result["whole"], run.result["units"]
    assert whole["mean"] == pytest.approx(-0.2 * day * storms, abs=4 * whole["mean_error"])
    assert whole["sd"] == pytest.approx(day * (storms * mean_square) ** 0.5, rel=0.01)
    summed = 0.75 * units[0]["risk_premium"] + 0.25 * units[1]["risk_premium"]
    assert run.result["summed_premium"] == pytest.approx(summed)
    assert whole["risk_premium"] < 0.9 * summed

    sentence = (
        f"whole is ${whole['risk_premium']:.4f} per MW-day UCAP, and the sum of its units' is ${summed:.4f}"
    )
    assert sentence in text_of_pdf(client.get(reverse("portfolio_run_pdf", args=[run.reference])).content)
    assert f"${summed:.4f}" in client.get(run.get_absolute_url()).text
    sheet = client.get(reverse("portfolio_run_csv", args=[run.reference])).content.decode("utf-8-sig")
    total = next(row for row in csv.reader(io.StringIO(sheet)) if row[:1] == ["Sum of the units"])
    assert (float(total[1]), float(total[-1])) == pytest.approx((320, 320 * summed), abs=0.01)

    world.set_figures(eford="0.1")
    client.post(reverse("run_repeat", args=[run.reference]))
    finish()
    again = Run.objects.first()
    assert (again.pk != run.pk, again.result, again.cpqr) == (True, run.result, run.cpqr)
    assert run.get_absolute_url() in client.get(reverse("runs")).text
    assert run.get_absolute_url() in client.get(form_of(world)).text
    for name in ("run", "run_pdf", "run_csv", "run_profile"):
        assert client.get(reverse(name, args=[run.reference])).status_code == 404


def test_what_is_left_out_is_named_with_the_reason(cold_year, client_of):
    world, client = cold_year, client_of(cold_year.owner)
    wind, spare = world.add_case("Gusts", technology="wind_onshore"), world.add_case("Spare")
    Case.objects.filter(pk=world.add_case("Closed").pk).update(is_retired=True)
    run = start(world, client, resources=[world.case.reference, wind.reference])
    page = client.get(run.get_absolute_url()).text
    assert (names(run), "Closed" in page) == (["Secret Station"], False)
    assert all(text in page for text in ("hourly output", spare.resource.name, "not ticked", "by its ICAP"))

    log = History.objects.get(kind="emergencies")
    History.objects.filter(pk=log.pk).update(report=log.report | {"outdated": "It would change."})
    assert "should be read again" not in page
    assert "It would change." in client.get(run.get_absolute_url()).text

    refused = client.post(
        form_of(world), as_shown(client.get(form_of(world))) | {"resources": wind.reference}
    )
    assert "None of these resources can be simulated. Gusts: The simulation needs" in refused.text


def test_a_joint_owner_gets_its_own_share_and_not_the_others_record(world, client_of):
    add_shared(world)
    placing = Placing("Joint", Decimal(500))
    world.add_case("My share", placing, icap_mw=Decimal(150))
    theirs = world.add_case("Their share", placing, seller=world.rival_seller, icap_mw=Decimal(350))
    owner = {"seller": world.rival_seller, "unit": theirs.resource.reference, "name": "Rival outages"}
    options = {"icap_mw": "500", **COVER}
    add_history(invented("outages", 500.0), world.rival, kind="outages", options=options, **owner)

    client = client_of(world.consultant)  # Who may see both, and must not mix them.
    run = start(world, client)
    assert [(each["name"], Decimal(each["icap_mw"])) for each in run.recipe["members"]] == [
        ("My share", 150),
        ("Secret Station", 100),
    ]
    assert "Rival" not in str([run.recipe, run.result])
    assert "Rival outages" in str(start(world, client, world.rival_seller).recipe)

    mixed = client.post(
        form_of(world), as_shown(client.get(form_of(world))) | {"resources": theirs.reference}
    )
    assert list(mixed.context["form"].errors) == ["resources"]
    with pytest.raises(Refusal):
        runs.repeat(run=run, by=world.rival)


def test_each_sides_run_and_the_monitors_assumptions_stay_its_own(cold_year, client_of):
    world = cold_year
    Assumptions.objects.create(auction=world.auction, risk_cost=Decimal("0.1234"), bonus_ratio=Decimal("0.5"))
    seller, reviewer = client_of(world.owner), client_of(world.reviewer)
    assert "12.34" not in seller.get(form_of(world)).text
    sellers, monitors = start(world, seller), start(world, reviewer)
    used = [
        (run.recipe["settings"]["risk_cost"], run.recipe["settings"]["bonus_rate"])
        for run in (sellers, monitors)
    ]
    assert used == [(0.1, None), (0.1234, 1683.14)]
    for client, hidden in ((seller, monitors), (reviewer, sellers)):
        assert hidden.reference not in client.get(form_of(world)).text + client.get(reverse("runs")).text
        for name in ("portfolio_run", "portfolio_run_pdf", "portfolio_run_csv", "run_progress"):
            assert client.get(reverse(name, args=[hidden.reference])).status_code == 404
        assert client.post(reverse("run_repeat", args=[hidden.reference])).status_code == 404
