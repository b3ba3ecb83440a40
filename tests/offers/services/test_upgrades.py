"""What a later release does to a site's provisional figures and its decisions."""

from dataclasses import replace
from decimal import Decimal

import pytest

from offers import tasks
from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure
from offers.services import parameter_versions as versions
from offers.services import parameters, screening
from tests.world import fresh

YEAR = DeliveryYear(2030)
TURBINE = ("default_gross_acr", "combustion_turbine")


@pytest.fixture
def release(monkeypatch):
    def ship(*figures):
        later = shipped().overridden_by(figures)
        for module in (parameters, screening):
            monkeypatch.setattr(module, "shipped", lambda: later)
        parameters._up_to.cache_clear()
        screening.follow_release()
        tasks.sweep()

    yield ship
    parameters._up_to.cache_clear()


def publish(world, draft):
    versions.publish(reason="Ahead of PJM.", version=draft.edit_version, by=world.admin)


def test_a_provisional_figure_gives_way_to_a_shipped_one(world, release):
    for rate in ("0.02", "0.03"):
        publish(world, versions.propose_provisional(year=YEAR, rate=Decimal(rate), by=world.admin))
    case = world.add_auction(2030).cases.get(resource=world.case.resource)
    world.prepare(case, verified=False)
    world.set_figures(case, net_eas="0", ucap_factor="0.5")
    assert world.submit("100", case=case).offer.cap == Decimal("117.06")  # 52 × 1.03⁴ is 58.53, over 0.5.
    release(
        Figure(YEAR, *TURBINE, Decimal(70), "PJM"), Figure(YEAR, "net_cone_icap", "RTO", Decimal(9), "PJM")
    )
    assert fresh(case).offer.cap == 140
    now = parameters.current()
    assert now.get(YEAR, "default_gross_acr", "coal").provisional
    assert now.lda(YEAR, "PECO") == "RTO"  # The shipped table models no other.


def test_a_provisional_figure_that_replaced_a_shipped_one_stays(world, release):
    mended = replace(shipped().get(DeliveryYear(2023), *TURBINE), value=Decimal(60), provisional=True)
    publish(world, versions.propose(figures=[mended], summary="A test", by=world.admin))
    release()
    assert parameters.current().number(DeliveryYear(2023), *TURBINE) == 60


def test_a_new_source_for_the_same_figure_reopens_nothing(world, release):
    world.prepare()
    world.submit("13")
    world.decide("approve")
    release(replace(shipped().get(DeliveryYear(2023), *TURBINE), source="A better citation"))
    offer = fresh(world.case).offer
    assert (offer.state, offer.screening.number) == ("approved", 2)


def test_a_second_start_of_the_same_release_screens_nothing_again(world, release):
    world.prepare()
    world.submit("13")
    release()
    screening.follow_release()
    assert fresh(world.case).offer.rescreen_reason == ""
