"""A page that cannot do its job yet says what is missing, and links to it."""

import pytest
from django.urls import reverse

from msoc_review.accounts.models import Role
from tests.world import user


@pytest.mark.parametrize(
    ("page", "needs"),
    [
        ("/resources/new/", "/sellers/new/"),
        ("/users/new/", "/sellers/new/"),
        ("/uploads/new/figures/", "/auctions/new/"),
    ],
)
def test_an_administrators_form_links_to_what_comes_first(db, client_of, page, needs):
    assert f'href="{needs}"' in client_of(user("admin", Role.ADMINISTRATOR)).get(page).text


def test_simulation_pages_link_to_the_missing_history(world, client_of):
    for page in (reverse("run_new"), reverse("fleet", args=[world.auction.pk])):
        text = client_of(world.reviewer).get(page).text
        assert 'href="/simulations/upload/weather/"' in text
        assert 'href="/simulations/upload/emergencies/"' in text


def test_an_incomplete_offer_leads_the_reviewer_to_the_monitors_figures(world, client_of):
    world.prepare(verified=False)
    case, client = world.submit("10"), client_of(world.reviewer)
    page = client.get(case.get_absolute_url()).text
    assert "The screening lacks figures" in page
    assert "(net_eas)" in str(case.offer.screening.result)
    assert "(net_eas)" not in page
    assert f"/cases/{case.reference}/figures/" in client.get(reverse("decide", args=[case.reference])).text


def test_a_seller_reads_no_parameter_key(world, client_of):
    case = world.add_auction(2028).cases.get(resource=world.case.resource)
    project = {"name": "Upgrade", "investment": "1", "first_year": "2028/2029", "recovery_years": "5"}
    request = world.file_request({"project_1": project}, case=case)
    assert request.revision.valued.needs("net_eas")
    page = client_of(world.owner).get(request.get_absolute_url()).text
    assert "The CRF for 2028/2029" in page
    assert not [key for key in ("state_tax_rate", "net_eas", "default_gross_acr") if key in page]
