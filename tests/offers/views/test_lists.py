"""Every list sorts, searches and filters alike, and tells nobody more than its rows do."""

import re
from datetime import timedelta
from decimal import Decimal
from html import unescape

from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.models import Seller
from offers.models import Letter, Offer, Sale
from offers.services import certifications, offers, sales
from offers.uploads import jobs
from tests.world import filing, fresh, just_after


def words(response):
    return " ".join(unescape(re.sub("<[^>]+>", "", response.text)).split())


def names(client, url, **query):
    rows = client.get(url, query).context["page"]
    return [getattr(row, "case", row).resource.name for row in rows]


def portfolio(world):
    return reverse("portfolio", args=[world.auction.pk, world.seller.reference])


def offer(world, name, price):
    return world.submit(price, case=world.prepare(world.add_case(name)))


def test_the_order_holds_across_pages_and_in_the_export(world, client_of):
    Seller.objects.bulk_create(Seller(name=f"Gen {number * 7 % 60}") for number in range(60))
    client, url, expected = client_of(world.admin), reverse("sellers"), [f"Gen {n}" for n in range(60)]

    def listed(**query):
        pages = (client.get(url, {"q": "gen ", "page": page, **query}).context["page"] for page in (1, 2))
        return [seller.name for page in pages for seller in page]

    assert listed() == listed(sort="nonsense") == listed(sort="-users") == expected
    assert listed(sort="-seller") == expected[::-1]
    sheet = client.get(url, {"q": "gen", "sort": "-seller", "export": "csv"}).text.splitlines()
    assert [line.split(",")[0] for line in sheet[1:]] == expected[::-1]


def test_the_queue_sorts_by_names_figures_and_verdicts(world, client_of):
    for name, price in (("CT 10", 100), ("CT 2", "13.77"), ("ct 9", 20)):  # The cap is $13.77.
        offer(world, name, price)
    client, url = client_of(world.reviewer), reverse("queue")
    assert names(client, url) == names(client, url, sort="verdict") == ["CT 10", "ct 9", "CT 2"]
    assert (
        names(client, url, sort="resource")
        == names(client, url, sort="worst_price")
        == ["CT 2", "ct 9", "CT 10"]
    )
    assert names(client, url, sort="resource", verdict="above_cap") == ["ct 9", "CT 10"]
    # The two with no offer have no price.
    assert names(client, url, sort="worst_price", state="all")[:3] == ["CT 2", "ct 9", "CT 10"]
    assert names(client, url, sort="-worst_price", state="all")[:3] == ["CT 10", "ct 9", "CT 2"]
    page = client.get(url, {"sort": "resource", "q": "ct", "page": 1}).text
    assert re.search(r'aria-sort="ascending">\s*<a href="\?sort=-resource&amp;q=ct">Resource', page)
    bulk = f"{reverse('queue_bulk')}?q=CT+1&sort=resource"
    assert [case.resource.name for case in client.post(bulk, {"action": "dispute_all"}).context["ready"]] == [
        "CT 10"
    ]


def test_a_portfolio_sorts_and_filters_by_what_is_worked_out(world, client_of):
    offer(world, "CT 10", 20)
    world.set_figures(offer(world, "CT 2", 1), net_eas=0, eford="0.06")  # With no revenue, the cap is higher.
    client, url = client_of(world.owner), portfolio(world)
    assert names(client, url) == ["CT 2", "CT 10", "Secret Station"]
    assert names(client, url, sort="cap") == ["Secret Station", "CT 10", "CT 2"]  # No election gives $0.
    assert names(client, url, verdict="above_cap") == ["CT 10"]
    assert names(client, url, cap_basis="default", technology="combustion_turbine", q="2") == ["CT 2"]
    assert names(client, url, verdict="nonsense") == names(client, url, q="Rival") == []


def test_a_seller_cannot_sort_or_search_by_what_it_does_not_see(world, client_of):
    world.add_case("A unit")
    type(world.case).objects.filter(pk=world.case.pk).update(assignee=world.reviewer)
    client, url = client_of(world.owner), portfolio(world)
    for sort in ("reviewer", "assignee", "-assignee__name", "-offer__stake", "-resource__unit__name"):
        assert names(client, url, sort=sort) == ["A unit", "Secret Station"]
    assert names(client, url, q="Reviewer") == []


def test_no_order_or_filter_shows_the_monitor_a_draft(world, client_of):
    world.add_case("A unit"), world.add_case("Z unit")
    client = client_of(world.reviewer)
    asked = [
        (reverse("queue"), {"state": "all", "sort": "status"}),
        (portfolio(world), {"sort": "offer"}),
        (portfolio(world), {"offer": "draft"}),
        (portfolio(world), {"offer": "not_submitted"}),
        (reverse("withheld", args=[world.auction.pk]), {"sort": "status"}),
    ]
    before = [names(client, url, **query) for url, query in asked]
    offers.save_draft(case=world.case, filing=filing(5), version=0, by=world.owner)
    assert Offer.objects.get(case=world.case).state == "draft"
    assert [names(client, url, **query) for url, query in asked] == before
    assert names(client_of(world.owner), portfolio(world), offer="draft") == ["Secret Station"]


def upload(world, kind, text, by):
    return jobs.receive(kind=kind, file=ContentFile(text.encode(), "sheet.csv"), auction=world.auction, by=by)


def test_every_column_of_every_list_sorts_and_filters(world, client_of):
    world.prepare()
    world.submit(20)
    world.file_request()
    sheet = upload(world, "figures", "seller,resource,net_eas\nOwner Power,Secret Station,1\n", world.admin)
    wrong = upload(world, "figures", "seller,resource,net_eas\nOwner Power,Nothing,x\n", world.admin)
    audit.record(None, "test", "Something happened.")
    plain = (
        "queue",
        "request_queue",
        "concerns",
        "resources",
        "auctions",
        "users",
        "sellers",
        "audit",
        "uploads",
    )
    of_auction = ("auction", "limits", "withheld", "notices", "certifications", "clearings")
    urls = [*map(reverse, plain), *(reverse(name, args=[world.auction.pk]) for name in of_auction)]
    urls += [portfolio(world), sheet.get_absolute_url(), wrong.get_absolute_url()]
    world.decide("dispute", "It is above the cap.")
    pages = {
        world.admin: [*urls, reverse("histories")],
        world.consultant: [*map(reverse, ("letters", "portfolios", "runs"))],
    }
    for client, url in [(client_of(user), url) for user, own in pages.items() for url in own]:
        listing = client.get(url).context["listing"]
        total = listing.page.paginator.count
        for key, column in listing.columns.items():
            assert client.get(url, {"sort": f"-{key}"}).context["page"].paginator.count == total, (url, key)
            if key in listing.form.fields:
                found = client.get(url, {key: column.choices[0][0]}).context["listing"]
                assert found.form.is_valid(), (url, key)
                assert found.page.paginator.count <= total
        for text in ("no such thing", "\0"):
            assert not client.get(url, {"q": text}).context["page"], url


def test_a_sorted_queue_takes_no_more_queries(world, client_of):
    offer(world, "CT 1", 20)
    client, counts = client_of(world.reviewer), []
    for sort in ("", "", "resource", "-stake", "status"):
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse("queue"), {"sort": sort})
        counts.append(len(queries))
    assert max(counts[2:]) <= counts[1]


def test_a_preview_leads_with_failures_and_shows_amounts(world, client_of):
    offer(world, "Passes", "13.77"), offer(world, "Fails", "13.77")
    text = "seller,resource,net_eas\nOwner Power,Passes,14000\nOwner Power,Fails,15000\n"
    page = client_of(world.reviewer).get(upload(world, "figures", text, world.reviewer).get_absolute_url())
    first, second = page.context["page"]
    assert (first["resource"], first["verdict"], second["verdict"]) == ("Fails", "above_cap", "pass")
    # $1,000 more a year takes 1,000 / 365 / 0.94 = $2.91 from $13.77.
    assert first["detail"] == (
        "Gives a cap of $10.86. Net E&AS revenue: $15,000.00/MW-year (was $14,000.00/MW-year)."
    )
    assert "1 offer does not pass" in words(page)


def test_a_confirmation_leads_with_what_is_left_out_and_shows_amounts(world, client_of):
    cases = [offer(world, "Passes", "13.77"), offer(world, "Fails", 20)]
    data = {"action": "dispute", "case": [each.reference for each in cases]}
    shown = words(client_of(world.reviewer).post(reverse("queue_bulk"), data))
    assert shown.index("Left out: 1 Passes") < shown.index("To be decided")
    assert "Fails Above cap Owner Power $20.00 $13.77 cap" in shown


def test_a_long_history_folds(world, client_of):
    for number in range(12):
        audit.record(None, "test", f"Entry {number}.", subject=world.case.reference)
    page = client_of(world.reviewer).get(world.case.get_absolute_url()).text
    shown, folded = page.split("earlier entries")
    assert re.findall(r"Entry (\d+)", shown) == ["11", "10", "9", "8", "7"]
    assert len(re.findall(r"Entry \d+", folded)) == 7


def test_an_offer_with_no_floor_is_sent_to_request_one(world, client_of):
    case = world.prepare(world.add_case("Cell", technology="battery"))
    certifications.certify(cases=[case], state_support=True, buyer_side_power=False, by=world.owner)
    assert world.submit(0, case=case).offer.verdict == "invalid"
    client = client_of(world.owner)
    for is_disputed in (False, True):
        if is_disputed:
            world.decide("dispute", "It has no floor.", case=case)
        for url in ("/", case.get_absolute_url()):
            shown = words(client.get(url))
            assert "Request a unit-specific floor by" in shown
            assert not re.search("(?i)revise (it|the offer|or withdraw it) (by|until)", shown)
    assert "needs a unit-specific floor, for which" in str(Letter.objects.get(case=case).content)


def test_the_sellers_home_shows_withheld_mw_after_the_close(world, client_of, travel):
    world.submit(0, mw=60, case=world.prepare(world.add_case("Short")))
    assert "MW withheld" not in words(client_of(world.owner).get("/"))
    travel(just_after(world.auction.window_closes))
    shown = words(client_of(world.owner).get("/"))
    assert "140 MW withheld" in shown
    assert "40 MW of its position of 100 MW" in shown
    assert "Rival" not in shown


def test_a_coming_sale_is_shown_on_the_resource_but_not_its_buyer(world, client_of):
    day = timezone.localdate() + timedelta(10)
    sale = Sale(
        resource=world.case.resource,
        buyer=world.rival_seller,
        name="Bought",
        mw=Decimal(40),
        effective_on=day,
    )
    sales.record(sale=sale, by=world.admin)
    for url in (fresh(world.case).get_absolute_url(), portfolio(world)):
        shown = words(client_of(world.owner).get(url))
        assert "sale of 40 mw" in shown.lower()
        assert "Rival" not in shown
    assert "Sale of 40 MW to Rival Energy" in words(client_of(world.admin).get(reverse("resources")))
