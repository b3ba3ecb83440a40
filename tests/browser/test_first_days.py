"""From an empty `serve` to a seller's letter, following only what the pages offer."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect, sync_playwright

from tests.accounts.test_login_security import PASSWORD, code
from tests.stack.chromium import require_chromium
from tests.stack.harness import manage, running_stack
from tests.world import text_of_pdf

SELLER = f"Fjord & <b>Sons</b> {'Unbroken' * 10}"
FEW_PROCESSES = ("--web-processes", "1", "--worker-processes", "1", "--simulation-processes", "1")


@pytest.fixture
def empty_site():
    chromium = require_chromium()
    with running_stack("serve", *FEW_PROCESSES) as stack, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield stack, browser
        browser.close()


def fits(page):
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def press(page, name):
    page.get_by_role("button", name=name).click()
    fits(page)


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name).first.click()
        fits(page)


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label).first.fill(str(value))


def join(browser, link):
    page = browser.new_context(viewport={"width": 390, "height": 800}).new_page()
    page.goto(link)
    fill(page, {"New password": PASSWORD, "confirmation": PASSWORD})
    press(page, "Set password and log in")
    return page


def invite(admin, step, email, seller=None):
    follow(admin, "Home", step)
    fill(admin, {"Name": email.partition("@")[0], "Email": email})
    if seller:
        admin.get_by_label(seller).check()
    press(admin, "Send invitation")
    expect(admin.get_by_text("not set up to send email")).to_be_visible()
    return admin.locator("#invitation-link").inner_text()


def set_up(admin):
    follow(admin, "Add the sellers")
    fill(admin, {"Name": SELLER})
    press(admin, "Save")
    follow(admin, "Home", "Add their resources")
    for name, label in {"seller": SELLER, "technology": "Combustion turbine", "zone": "PECO"}.items():
        admin.locator(f"[name={name}]").select_option(label=label)
    fill(admin, {"Name": "First Unit", "ICAP": 100})
    press(admin, "Save")
    follow(admin, "Home", "Create an auction")
    opens = timezone.localdate() + timedelta(days=200)
    fill(admin, {"Delivery year": "2026/2027", "window opens": opens, "window closes": opens + timedelta(6)})
    admin.get_by_label("Kind").select_option("BRA")
    press(admin, "Save")


def file_offer(seller):
    follow(seller, "Open 1 resource", "First Unit", "Elect a cap")
    press(seller, "Record election")
    follow(seller, "Certify")
    for answer in seller.get_by_role("radio", name="No").all():
        answer.check()
    seller.get_by_label("I am authorized").check()
    press(seller, "Record certifications")
    follow(seller, "Enter offer")
    fill(seller, {"Annual block 1 MW": 100, "Annual block 1 price": 64})
    press(seller, "Submit offer")


def test_from_the_first_administrator_to_a_sellers_letter(empty_site):
    stack, browser = empty_site
    printed = manage("invite_admin", "admin@test.example", data_dir=stack.data_dir, PORT=str(stack.port))
    admin = join(browser, re.search(r"http\S+", printed.stdout)[0])
    set_up(admin)
    reviewer = join(browser, invite(admin, "Invite a reviewer", "reviewer@test.example"))
    link = invite(admin, "Invite the sellers' users", "seller@test.example", SELLER)
    follow(admin, "Home")
    expect(admin.get_by_role("heading", name="Set up")).to_have_count(0)

    seller = join(browser, link)
    follow(seller, "Account", "Set it up")
    if seller.get_by_label("Password").count():  # Some releases of allauth ask for it again.
        fill(seller, {"Password": PASSWORD})
        press(seller, "Confirm")
    seller.locator("[name=code]").fill(code(seller.locator("#key").inner_text()))
    press(seller, "Turn on")
    follow(seller, "Done")
    file_offer(seller)

    follow(reviewer, "Open the queue", "First Unit", "Enter the monitor's")
    fill(reviewer, {"Net E&AS revenue $": "7,300", "UCAP factor": "50%"})
    press(reviewer, "Save")
    follow(reviewer, "Decide")
    press(reviewer, "Preview letter")
    press(reviewer, "Issue letter")

    seller.reload()
    letter = seller.get_by_role("link", name="Offer approved (PDF)")
    expect(letter).to_be_visible()
    with seller.expect_download() as download:
        letter.click()
    text = text_of_pdf(download.value.path().read_bytes())
    assert "Fjord & <b>Sons</b>" in text
    assert "The offer cap is $64.00" in text  # (52 − 7,300 / 365) / 0.5
