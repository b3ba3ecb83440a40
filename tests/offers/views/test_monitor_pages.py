import re
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from offers.models import Auction, Letter, Resource
from tests.world import fresh


@pytest.fixture
def busy(world):
    offers = {
        "Passing": ("13", 100),
        "Slightly high": ("14", 100),
        "Oversold": ("13", 101),
        "Very low": ("0", 100),
    }
    for name, (price, mw) in offers.items():
        world.submit(price, mw=mw, case=world.prepare(world.add_case(name)))
    return world


def queued(client, **query):
    return [offer.case.resource.name for offer in client.get(reverse("queue"), query).context["page"]]


def test_the_queue_ranks_by_dollars_at_stake_and_filters(busy, client_of):
    client = client_of(busy.reviewer)
    assert queued(client) == ["Very low", "Slightly high", "Oversold", "Passing"]
    assert queued(client, verdict="above_cap") == ["Slightly high"]
    assert queued(client, q="very") == ["Very low"]
    assert queued(client, state="unsubmitted", seller=busy.rival_seller.reference) == ["Rival Unit"]
    assert queued(client, auction="nonsense") == []


def test_bulk_assignment(busy, client_of):
    client, case = client_of(busy.reviewer), Resource.objects.get(name="Oversold").cases.get()
    client.post(
        reverse("queue_bulk"), {"action": "assign", "case": case.reference, "assignee": busy.reviewer.pk}
    )
    assert queued(client, assignee=busy.reviewer.pk) == ["Oversold"]
    assert "Oversold" not in queued(client, assignee="null")


def test_bulk_approval_is_previewed_and_happens_once(busy, client_of):
    client = client_of(busy.reviewer)
    page = client.post(reverse("queue_bulk"), {"action": "approve_all"}).text
    assert ("We approve" in page, Letter.objects.count()) == (True, 0)
    for _ in range(2):
        client.post(
            reverse("queue_bulk"),
            {"action": "issue", "offer": re.findall(r'name="offer" value="(.*?)"', page)},
        )
    assert (queued(client, state="approved"), Letter.objects.count()) == (["Passing"], 1)


def test_a_preview_records_nothing(world, client_of):
    world.prepare()
    world.submit("20")
    data = {"version": 1, "move": "dispute", "reasons": "Too high.", "action": "preview"}
    page = client_of(world.reviewer).post(reverse("decide", args=[world.case.reference]), data).text
    assert "The offer cap is $13.77" in page
    assert (fresh(world.case).offer.state, Letter.objects.count()) == ("submitted", 0)


@pytest.mark.parametrize(
    ("who", "name"),
    [
        ("reviewer", "queue"),
        ("reviewer", "home"),
        ("reviewer", "auction"),
        ("reviewer", "audit"),
        ("admin", "resources"),
        ("owner", "home"),
        ("owner", "portfolio"),
    ],
)
def test_a_list_makes_as_many_queries_for_many_rows_as_for_few(busy, client_of, who, name):
    arguments = {"auction": [busy.auction.pk], "portfolio": [busy.auction.pk, busy.seller.reference]}
    client, url = client_of(getattr(busy, who)), reverse(name, args=arguments.get(name, []))

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url).status_code == 200
        return len(captured)

    few = queries()
    for number in range(6):
        case = busy.submit("20", case=busy.prepare(busy.add_case(f"More {number}")))
        if number % 2:
            busy.decide("dispute", "High.", case=case)
    assert queries() == few


def new_auction(world, client_of, **changes):
    data = {"start_year": "2026/27", "kind": "BRA", "tolerance": "5%"}
    data |= {"window_opens": "2098-06-01", "window_closes": "2098-06-07", **changes}
    return client_of(world.admin).post(reverse("auction_new"), data)


def test_a_new_auction_gets_the_default_calendar_and_every_resource(world, client_of):
    new_auction(world, client_of, pjm_due="2098-04-01")
    auction = Auction.objects.get(start_year=2026)
    assert (auction.certification_due, auction.request_due) == (date(2098, 1, 2), date(2098, 2, 1))
    assert (auction.pjm_due, str(auction.tolerance), auction.cases.count()) == (date(2098, 4, 1), "0.0500", 2)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"start_year": "2026"}, "start_year"),
        ({"start_year": "2023/2024"}, "__all__"),
        ({"window_closes": "2098-05-31"}, "window_closes"),
        ({"tolerance": "10"}, "tolerance"),
        ({"window_opens": "0001-01-01"}, "window_opens"),
        ({"window_opens": str(timezone.localdate() + timedelta(days=10))}, "request_due"),
    ],
)
def test_a_bad_auction_is_refused(world, client_of, changes, field):
    assert field in new_auction(world, client_of, **changes).context["form"].errors
    assert Auction.objects.count() == 1


def test_a_new_resource_joins_the_open_auction_and_its_name_is_unique(world, client_of):
    data = {
        "seller": world.seller.pk,
        "name": "New",
        "technology": "coal",
        "zone": "AEP",
        "status": "existing",
    }
    client = client_of(world.admin)
    client.post(reverse("resource_new"), {**data, "icap_mw": "1,200.5"})
    assert world.auction.cases.get(resource__name="New").icap_mw == 1200.5
    assert "already" in client.post(reverse("resource_new"), {**data, "name": "NEW", "icap_mw": "1"}).text
