import pytest
from django.urls import reverse

from tests.offers.views.test_request_pages import as_shown
from tests.simulations.fixtures import add_shared
from tests.world import CLAIM

CLAIMING = {**CLAIM, "cpqr": {"basis": "simulation", "amount": "6.33"}}


@pytest.fixture
def ready(world):
    add_shared(world)
    world.set_figures()
    return world


def start_from_the_page(world, client, **changes):
    url = reverse("case_run_new", args=[world.case.reference])
    return client.post(url, as_shown(client.get(url)) | changes)
