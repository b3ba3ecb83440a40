"""Every main screen of the demo, at desktop and at phone width: it has data, fits, and passes axe-core."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.demo_figures import DELIVERY_YEAR, YEAR

# An address, then the links to follow from it.
SCREENS = {
    "seller": [
        ["/"],
        ["/", "Open 11 resources"],
        ["/", "Open 11 resources", "Report"],
        ["/", "Open 11 resources", "Portfolio risk"],
        ["/", "Open 11 resources", "Notice of caps and floors"],
        ["/", "Open 11 resources", "Mockingbird Mills CT", "Enter offer"],
        ["/", "Open 11 resources", "Mockingbird Ridge CC"],
        ["/", "Mockingbird Ridge CC"],
        ["/letters/"],
        ["/uploads/new/offers/"],
        ["/simulations/new/"],
        ["/analyses/"],
        ["/analyses/no-look/"],
        ["/accounts/"],
    ],
    "reviewer": [
        ["/"],
        ["/queue/"],
        ["/queue/", "Specimen Ridge Coal", "Decide"],
        ["/queue/?sort=resource&q=mockingbird"],
        ["/queue/requests/"],
        ["/queue/requests/", "Specimen Ridge Coal"],
        ["/auctions/", DELIVERY_YEAR],
        ["/auctions/", DELIVERY_YEAR, "Report"],
        ["/auctions/", DELIVERY_YEAR, "Caps and floors"],
        ["/auctions/", DELIVERY_YEAR, "Notices"],
        ["/auctions/", DELIVERY_YEAR, "Clearings"],
        ["/queue/", "Rank by impact", "Mockingbird Ridge CC", "Clearing of"],
        ["/auctions/", DELIVERY_YEAR, "Extend a deadline"],
        ["/auctions/", DELIVERY_YEAR, "CPQR of every resource"],
        ["/auctions/", DELIVERY_YEAR, "CPQR of every resource", "Change assumptions"],
        ["/simulations/class-profile/"],
        ["/simulations/", "Mockingbird"],
        ["/analyses/designs/"],
        ["/analyses/balancing/"],
        ["/analyses/balancing/", "Invented load"],
        ["/audit/"],
    ],
    "administrator": [
        ["/status/"],
        ["/users/"],
        ["/users/new/"],
        ["/resources/"],
        ["/sellers/"],
        ["/resources/new/"],
        ["/auctions/new/"],
        ["/parameters/"],
        [f"/parameters/{YEAR}/"],
        [f"/parameters/{YEAR}/net_cone_icap/"],
    ],
}


def faults_of(page):
    found = []
    page.wait_for_load_state()
    for width in (1280, 375):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        violations = Axe().run(page).response["violations"]
        found += [
            f"{width}px: {each['id']} at {each['nodes'][0]['target']}"
            for each in violations
            if each["impact"] in ("serious", "critical")
        ]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append(f"{width}px: the page scrolls sideways")
    if not page.evaluate(
        "[...document.images].every((image) => image.naturalWidth || image.loading == 'lazy')"
    ):
        found.append("an image did not load")
    if page.locator("main .empty").count():
        found.append("the demo has nothing to show")
    return found


@pytest.mark.parametrize("role", SCREENS)
def test_main_screens(site, role):
    page, faults = site(role), {}
    for address, *links in SCREENS[role]:
        assert page.goto(address).ok
        for name in links:
            page.get_by_role("main").get_by_role("link", name=name).first.click()
        if found := faults_of(page):
            faults[" > ".join([address, *links])] = found
    assert faults == {}


def test_bulk_buttons_stay_in_view_and_their_pages_fit(site):
    page = site("reviewer")
    for name in ("Approve…", "Dispute with one reason…"):
        page.goto("/queue/")
        page.get_by_label("Tick all").check()
        expect(button := page.get_by_role("button", name=name, exact=True)).to_be_in_viewport()
        button.click()
        expect(page.get_by_role("heading", name="Left out")).to_be_in_viewport()
        assert faults_of(page) == []


def test_a_notice_fits_a_phone(site):
    page = site("seller")
    page.set_viewport_size({"width": 375, "height": 800})
    for name in ("Open 11 resources", "Notice of caps and floors"):
        page.get_by_role("main").get_by_role("link", name=name).first.click()
    assert page.locator(".letter .scroll").evaluate("(box) => box.scrollWidth - box.clientWidth") == 0


def test_a_pdf_that_the_worker_makes_downloads_by_itself(site):
    page = site("seller")
    page.get_by_role("link", name="Open 11 resources").first.click()
    page.get_by_role("main").get_by_role("link", name="Report", exact=True).click()
    with page.expect_download(timeout=90_000) as download:
        page.get_by_role("link", name="Download the PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    assert "The PDF is ready" in page.get_by_role("main").inner_text()
    assert faults_of(page) == []


def test_the_login_page(site):
    page = site("rival")
    page.get_by_role("button", name="Log out").click()
    assert faults_of(page) == []
