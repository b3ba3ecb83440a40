"""A review from the queue to an issued dispute, with and without JavaScript. The cast is the standard one."""

import io
from contextlib import contextmanager
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from weasyprint import HTML

from msoc_review.core import jobs
from offers.models import Request
from offers.services import documents
from simulations.engine import Settings
from simulations.recipe import Recipe, Source
from simulations.services import runs
from tests.browser.test_screens import faults_of
from tests.offers.services.standard import COSTS, Standard
from tests.simulations.fixtures import PROFILE, add_history, finish
from tests.stack.chromium import require_chromium
from tests.world import cost

PROJECT = {"name": "Winterization", "investment": "365000", "first_year": "2030/2031", "recovery_years": "1"}


@pytest.fixture
def filed(committing, monkeypatch):
    """Costs, a project, a simulation and three documents; and a smaller request that waits behind it."""
    monkeypatch.setattr(jobs, "publish", lambda *_: None)  # No worker runs: nothing here waits for one.
    world = Standard()
    world.file_request(COSTS, case=world.ready(world.add_case("Next Unit")))
    history = add_history(PROFILE, world.owner, kind="profile", seller=world.seller)
    recipe = Recipe(
        Settings(365, method="hourly", years=1000), {"profile": Source.of(history)}, all_methods=False
    )
    run = runs.start(
        recipe=recipe, title="Run", seller_id=world.seller.pk, subject=world.case.reference, by=world.owner
    )
    finish()
    claim = {
        "ame": cost(730_000, note="A major inspection"),
        "project_1": PROJECT,
        "revenue": {"basis": "projected", "projected": "6350"},
        "cpqr": {"basis": "simulation", "amount": "5", "run": run.reference},
    }
    request, photograph = world.draft_request(COSTS | claim), io.BytesIO()
    Image.new("RGB", (300, 200), "teal").save(photograph, "PNG")
    roster = HTML(string='<h1>Roster</h1><h1 style="break-before: page">Night crew</h1>').write_pdf()
    for line, name, content in (
        ("aoml", "roster.pdf", roster),
        ("project_1", "invoice.png", photograph.getvalue()),
        ("ame", "ledger.csv", b"a,b"),
    ):
        upload = ContentFile(content, name)
        documents.attach(case=world.case, upload=upload, request=request, lines=[line], by=world.owner)
    world.act("submit")
    return world


@contextmanager
def reviewing(world, live_server, client_of, **options):
    """A page, and the list of its loads."""
    cookies = [
        {"name": name, "value": cookie.value, "url": live_server.url}
        for name, cookie in client_of(world.reviewer).cookies.items()
    ]
    loads, errors = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require_chromium())
        context = browser.new_context(base_url=live_server.url, **options)
        context.add_cookies(cookies)
        page = context.new_page()
        page.on("load", lambda _: loads.append(page.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("dialog", lambda dialog: errors.append(dialog.type) or dialog.accept())
        page.goto("/queue/requests/")
        page.get_by_role("link", name="Secret Station").first.click()
        yield page, loads
        browser.close()
    assert errors == []


def strike_ame(page):
    line = page.locator("#line-ame")
    expect(line).to_contain_text("mentions “major inspection”")
    line.locator("summary").click()
    line.get_by_label("Strike this line").check()
    return line


def issue(page):
    page.get_by_role("button", name="Preview letter").click()
    expect(page.locator(".letter")).to_contain_text("It belongs in energy offers.")
    page.get_by_role("button", name="Issue letter").click()
    expect(page.locator("main")).to_contain_text("Secret Station is decided")
    expect(page).to_have_title("Cap request, Next Unit · MSOC Review")
    page.wait_for_load_state()


def determined(world):
    request = Request.objects.get(pk=world.request.pk)
    return request.state, request.schedules.determined[0].value


# ((1.10 × 1.03⁴ × 3,000,000 + 1.1 × 365,000) / 36,500 − 10,000 / 365) / 0.6 + 5
DISPUTED = ("disputed", Decimal("147.27"))


def test_a_dispute_takes_five_page_loads_with_a_reload_among_them(filed, live_server, client_of):
    with reviewing(filed, live_server, client_of) as (page, loads):
        expect(page.locator("#line-aoml")).to_contain_text("Median $30,000 of 1 peer")
        expect(page.locator("#line-aoml")).to_contain_text("1 of them is this seller's")
        expect(page.locator("#line-cpqr")).to_contain_text("The seller's simulation")
        page.get_by_role("link", name="roster.pdf").click()
        page.locator("#reader").get_by_role("link", name="Next").click()
        expect(page.get_by_alt_text("Page 2 of roster.pdf")).to_have_js_property("naturalWidth", 1600)
        expect(page.locator("#line-aoml")).to_be_in_viewport()
        page.get_by_role("link", name="invoice.png").click()
        expect(page.get_by_alt_text("Page 1 of invoice.png")).to_have_js_property("naturalWidth", 300)
        line = strike_ame(page)
        expect(line.locator(".desk-effect")).to_have_text("−$41.26")  # From $205.20 to $163.94.
        assert faults_of(page) == []
        page.keyboard.press("Escape")

        page.get_by_label("General reasons").fill("We have read the")
        expect(page.locator("#desk-status")).to_have_text("Draft kept")
        page.reload()
        expect(page.get_by_label("General reasons")).to_have_value("We have read the")
        expect(line.get_by_label("Strike this line")).to_be_checked()
        expect(page.locator("[data-limit=determined]")).to_have_text("$147.27")
        line.get_by_label("Reason").fill("It belongs in energy offers.")
        issue(page)
    assert (len(loads), determined(filed)) == (5, DISPUTED)


def test_it_works_without_javascript(filed, live_server, client_of):
    with reviewing(filed, live_server, client_of, java_script_enabled=False) as (page, _):
        line = strike_ame(page)
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="roster.pdf").click()
        expect(opened.value.get_by_alt_text("Page 1 of roster.pdf")).to_be_visible()
        page.bring_to_front()
        page.get_by_role("button", name="Save", exact=True).click()
        expect(line).to_contain_text("Say why.")
        line.get_by_label("Reason").fill("It belongs in energy offers.")
        issue(page)
    assert determined(filed) == DISPUTED
