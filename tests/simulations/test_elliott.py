"""Winter Storm Elliott, from the published files to what a unit owes."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from offers.parameters import shipped
from offers.rules.simulation_inputs import areas_of
from simulations import history
from simulations.engine import Settings, replay
from simulations.recipe import Recipe, Source
from simulations.services import runs
from tests.simulations.fixtures import add_history, finish
from tests.simulations.history.samples import published

LOG, WEATHER = "data/emergencies_december_2022.csv", "data/temperature/newark*"
INTERVALS = 277  # Of five minutes, as PJM published.
RATE, OWED = 3008.33, Decimal("56942.67")  # 277 / 12 hours × 0.82 × $3,008.33


@pytest.fixture(scope="module")
def profile():
    log = history.read_emergencies(published(LOG), cover=(date(2022, 1, 1), date(2023, 12, 31)))
    weather = history.read_weather(published(WEATHER))
    areas = areas_of(shipped(), "PSEG")
    return history.build_profile(weather, log, areas=areas, outage_class="combustion_turbine").profile


def test_the_two_days_are_one_storm_of_277_intervals(profile):
    (storm,) = profile.storms
    assert (storm.start, storm.end) == ("2022-12-23T22:30:00+00:00", "2022-12-25T03:00:00+00:00")
    assert sum(hour.hours for hour in storm.hours) * 12 == pytest.approx(INTERVALS, abs=1e-9)


def test_a_unit_out_throughout_owes_for_every_interval(profile):
    (row,) = replay(profile, Settings(RATE))
    assert round(Decimal(row["owed_per_mw"]), 2) == OWED
    assert round(row["per_mw_day"], 2) == 156.01
    assert replay(profile, Settings(RATE, stop_loss=50_000))[0]["owed_per_mw"] == 50_000


def test_the_site_shows_it_to_the_cent(world, client_of):
    cover = {"first_day": "2022-01-01", "last_day": "2023-12-31"}
    sources = {
        "weather": add_history(*published(WEATHER), world.reviewer, kind="weather"),
        "emergencies": add_history(*published(LOG), world.reviewer, kind="emergencies", options=cover),
    }
    recipe = Recipe(
        Settings(RATE, "storm", years=1000),
        {kind: Source.of(each) for kind, each in sources.items()},
        zone="PSEG",
        areas=("PSEG", "RTO"),
        outage_class="combustion_turbine",
    )
    run = runs.start(recipe=recipe, title="Elliott", seller_id=world.seller.pk, by=world.owner)
    finish()
    page = client_of(world.owner).get(reverse("run", args=[run.reference])).text
    assert "Dec 23, 2022, 17:30 EST" in page
    assert f"${OWED:,}" in page
