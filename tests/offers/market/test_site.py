"""Clearing on the site, on an RTO curve from (100 MW, $200) to (200 MW, $0), over 365 days.

The owner's unit is 60 MW of UCAP with a cap of $51.89, and other supply is 120 MW at $0.
Offered at $150: 125 MW clear at $150. At its cap: 200 − 2 × (q − 100) = 51.89 at 174.055 MW.
The impact is (125 × 150 − 174.055 × 51.89) × 365 = $3,547,174.41.
"""

import io
import zipfile
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse
from python_calamine import CalamineWorkbook

from msoc_review.accounts import audit
from msoc_review.accounts.models import Notification
from msoc_review.core.errors import Refusal
from offers.market import jobs
from offers.models import Clearing, Offer, PriceImpact
from offers.rules import DeliveryYear, Figure
from offers.services import deadlines, parameter_versions, screening
from offers.uploads import jobs as uploads
from tests.offers.services.standard import COSTS
from tests.world import just_after, text_of_pdf


def publish(world, *figures):
    given = [Figure(DeliveryYear(2030), *each, "A test") for each in figures]
    draft = parameter_versions.propose(figures=given, summary="A test", by=world.admin)
    parameter_versions.publish(reason="A test.", version=draft.edit_version, by=world.admin)
    screening.rescreen_owed(100)


def supply(world, *rows):
    sheet = ContentFile("\n".join(["owner,lda,ucap_mw,price", *rows]).encode(), "supply.csv")
    upload = uploads.run_now(
        kind="supply", file=sheet, auction=world.auction, options={}, apply=True, by=world.reviewer
    )
    assert upload.applied_at, upload.errors


def clear(world):
    clearing = jobs.start(auction=world.auction, by=world.reviewer)
    jobs.run(clearing.pk)
    return Clearing.objects.done().get(pk=clearing.pk)


@pytest.fixture
def site(standard):
    publish(standard, ("demand_curve", "RTO", "100 @ 200; 200 @ 0"))
    supply(standard, "Hidden Owner,PECO,120,0")
    standard.submit("150")
    return standard


def test_a_clearing_stores_its_prices_and_each_offers_impact(site, client_of):
    clearing = clear(site)
    assert [run.ldas["RTO"].price for run in (clearing.found.offered, clearing.found.mitigated)] == [
        150,
        51.89,
    ]
    assert PriceImpact.objects.get().amount == Decimal("3547174.41")
    page = " ".join(client_of(site.reviewer).get(site.case.get_absolute_url()).text.split())
    assert "raises the RTO price from $51.89 to $150.00, and costs customers $3,547,174" in page
    assert "fails the market power test, so it is lowered" in page


def test_the_page_and_its_exports_say_the_same_and_call_it_an_estimate(site, client_of):
    client, url = client_of(site.admin), clear(site).get_absolute_url()
    for text in (client.get(url).text, text_of_pdf(client.get(url, {"export": "pdf"}).content)):
        assert all(
            words in text for words in ("$150.00", "$51.89", "$6,843,750", "$3,547,174", "An estimate")
        )
    book = CalamineWorkbook.from_filelike(io.BytesIO(client.get(url, {"export": "xlsx"}).content))
    assert book.get_sheet_by_name("Prices").to_python()[1][2:4] == [150, 51.89]


def test_it_shows_when_offers_or_supply_have_changed_and_keeps_its_result(site, client_of):
    client, url = client_of(site.reviewer), clear(site).get_absolute_url()
    site.decide("dispute", "Too high.")
    assert "Out of date" not in client.get(url).text
    site.submit("40")
    assert all(words in client.get(url).text for words in ("changed since: 1", "$150.00"))
    assert "estimate is out of date" in client.get(site.case.get_absolute_url()).text
    supply(site, "Hidden Owner,RTO,10,0")
    assert "Other supply, the curves" in client.get(url).text
    request = site.file_request(COSTS)
    assert "mean nothing" in client.get(clear(site).get_absolute_url()).text
    for page in (
        site.case.get_absolute_url(),
        request.get_absolute_url(),
        f"{reverse('queue')}?order=impact",
    ):
        assert "this estimate means nothing" in client.get(page).text


def test_a_clearing_changes_no_verdict_and_no_seller_sees_any_of_it(site, client_of):
    request = site.file_request(COSTS)
    pages = ["/", site.case.get_absolute_url(), request.get_absolute_url(), reverse("uploads")]
    seller = client_of(site.owner)

    def seen():
        texts = [
            "".join(line for line in seller.get(url).text.splitlines() if "csrf" not in line.lower())
            for url in pages
        ]
        return (
            texts,
            audit.events_for(site.owner).count(),
            Notification.objects.count(),
            list(Offer.objects.values()),
        )

    before = seen()
    supply(site, "Hidden Owner,RTO,121,0")
    clearing = clear(site)
    client_of(site.reviewer).get(clearing.get_absolute_url(), {"export": "xlsx"})
    assert seen() == before
    archive = zipfile.ZipFile(
        io.BytesIO(seller.get(reverse("case_record", args=[site.case.reference])).getvalue())
    )
    assert not any(clearing.reference.encode() in archive.read(name) for name in archive.namelist())
    with pytest.raises(Refusal, match="Only reviewers"):
        jobs.start(auction=site.auction, by=site.owner)


def test_the_queue_can_rank_by_impact(site, client_of):
    """A $0 offer of 10 MW has more at stake than one a cent above its cap, but moves nothing."""
    supply(site, "Hidden Owner,RTO,110,0")
    site.submit("51.90")
    harmless = site.ready(site.rival_case, icap_mw="10", net_eas="15000")
    site.submit("0", case=harmless, mw=10)
    clear(site)
    client = client_of(site.reviewer)
    orders = [
        [offer.case for offer in client.get(reverse("queue"), query).context["page"]]
        for query in ({}, {"order": "impact"})
    ]
    assert orders == [[harmless, site.case], [site.case, harmless]]


def test_withholding_has_an_impact(site, travel):
    """With the rival's 60 MW at $0, 180 MW clear at $40: (174.055 × 51.89 − 180 × 40) × 365."""
    site.ready(site.rival_case)
    travel(just_after(site.auction.window_closes))
    deadlines.note_closed_windows()
    clear(site)
    assert PriceImpact.objects.get(case=site.rival_case).amount == Decimal("668575.59")


def test_a_request_shows_what_granting_it_would_cost(site, client_of):
    """At $123.94, 138.03 MW clear: (138.03 × 123.94 − 174.055 × 51.89) × 365 = $2,947,639.35."""
    request = site.file_request(COSTS)
    clear(site)
    assert "$2,947,639" in client_of(site.reviewer).get(request.get_absolute_url()).text


@pytest.mark.parametrize(
    ("change", "mitigated", "offered"),
    [
        ({"target": "case", "price": "45"}, 45, 45),
        ({"target": "case", "remove": "on"}, 160, 160),
        ({"target": "group:hidden owner", "remove": "on"}, 200, 200),
        ({"design": "net_cone"}, 150, 150),  # A cap of $200.
        ({"design": "net_cone_b", "balancing_ratio": "0.5"}, 100, 150),
    ],
)
def test_what_if(site, client_of, change, mitigated, offered):
    url = reverse("what_if", args=[clear(site).reference])
    change = change | ({"target": site.case.reference} if change.get("target") == "case" else {})
    outcome = client_of(site.reviewer).post(url, change).context["outcome"]
    assert [run.ldas["RTO"].price for run in (outcome.mitigated, outcome.offered)] == [mitigated, offered]


def test_what_if_drops_a_price_floor_and_cap_where_there_are_some(site, client_of):
    client = client_of(site.reviewer)
    assert (
        "no price floor or cap"
        in client.post(reverse("what_if", args=[clear(site).reference]), {"drop_collar": "on"}).text
    )
    publish(site, ("price_floor", "", Decimal(70)), ("price_cap", "", Decimal(120)))
    clearing = clear(site)
    dropped = client.post(reverse("what_if", args=[clearing.reference]), {"drop_collar": "on"}).context[
        "outcome"
    ]
    prices = [
        [run.ldas["RTO"].price for run in (each.offered, each.mitigated)]
        for each in (clearing.found, dropped)
    ]
    assert prices == [[120, 70], [150, 51.89]]


def test_the_cap_designs_page_has_prices_and_payments(site, client_of):
    rows = client_of(site.reviewer).get(reverse("cap_designs")).context["summary"].rows
    assert (rows[0][-2:], rows[-1][-2]) == ([150, 125 * 150 * 365], 51.89)


def test_what_cannot_be_cleared_is_refused_with_its_cause(standard):
    with pytest.raises(Refusal, match="No demand curve"):
        jobs.start(auction=standard.auction, by=standard.reviewer)
    with pytest.raises(Refusal, match="incremental"):
        jobs.start(auction=standard.add_auction(2030, "IA1"), by=standard.reviewer)
