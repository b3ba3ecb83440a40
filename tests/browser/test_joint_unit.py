"""A joint unit and a must-offer exception, from filing to letter, in whichever year the demo has open."""

import re
from calendar import isleap
from decimal import Decimal

from django.utils import timezone
from playwright.sync_api import expect

from offers.demo.accounts import COMPANIES
from tests.browser.test_request import certify_and_submit, follow, issue, press
from tests.world import text_of_pdf

OPERATOR, CO_OWNER = list(COMPANIES.values())[:2]


def add_resource(admin, seller, name, mw, unit=None):
    admin.goto("/resources/new/")
    for field, label in {"seller": seller, "technology": "Combustion turbine", "zone": "PECO"}.items():
        admin.locator(f"[name={field}]").select_option(label=label)
    admin.locator("[name=name]").fill(name)
    admin.locator("[name=icap_mw]").fill(str(mw))
    if unit:
        admin.get_by_text("Joint owners, plant").click()
        admin.get_by_label("Shared unit").fill(unit)
        admin.get_by_label("The whole unit").fill("100")
    press(admin, "Save")


def open_case(seller, reviewer, name):
    """With the monitor's figures entered. Returns its address."""
    seller.goto("/")
    follow(seller, re.compile(r"Open \d+ resources"))
    follow(seller, name)
    expect(seller.get_by_role("heading", level=1)).to_contain_text(name)
    reviewer.goto(f"{seller.url}figures/")
    reviewer.get_by_label("Net E&AS revenue $").fill("7,300")
    reviewer.get_by_label("UCAP factor").fill("0.5")
    press(reviewer, "Save")
    return seller.url


def start(seller, choice):
    follow(seller, "Request a cap, floor or exception")
    seller.get_by_label(choice).check()
    press(seller, "Start")


def step(seller, title):
    seller.get_by_role("navigation", name="Steps").get_by_text(title).click()


def attach_and_submit(seller, filename, line):
    step(seller, "Documents")
    seller.get_by_label("File").set_input_files({"name": filename, "mimeType": "text/csv", "buffer": b"a,b"})
    seller.get_by_role("checkbox", name=line).check()
    press(seller, "Attach")
    follow(seller, "Continue")
    submit(seller)


def submit(seller):
    expect(seller.get_by_label("Certifying officer")).to_be_visible()
    certify_and_submit(seller)
    expect(seller.get_by_role("heading", level=1)).to_contain_text("Submitted")


def begin_review(reviewer, seller):
    reviewer.goto(seller.url)
    press(reviewer, "Begin review")


def change_line(reviewer, key):
    line = reviewer.locator(f"#line-{key}")
    expect(line).to_be_visible()
    if not line.get_by_label("Reason").is_visible():
        line.locator("summary").click()
    return line


def latest_letter(seller):
    seller.reload()
    link = seller.locator("#letters").get_by_role("link", name="(PDF)").first
    expect(link).to_be_visible()
    with seller.expect_download() as download:
        link.click()
    return text_of_pdf(download.value.path().read_bytes())


def test_a_joint_unit_from_its_shares_to_both_letters(site):
    admin, operator, co_owner, reviewer = map(site, ("administrator", "seller", "rival", "reviewer"))
    add_resource(admin, OPERATOR, "Operated Share", 60, "Joint works")
    expect(admin.get_by_text("Saved Operated Share.")).to_be_visible()
    add_resource(admin, CO_OWNER, "Silent Share", 41, "Joint works")
    expect(admin.get_by_text("The shares would add up to 101 MW").first).to_be_visible()
    admin.locator("[name=icap_mw]").fill("40")
    press(admin, "Save")
    expect(admin.get_by_text("Saved Silent Share.")).to_be_visible()

    open_case(operator, reviewer, "Operated Share")
    year = int(re.search(r"(20\d\d)/20\d\d", operator.locator("main").inner_text())[1])

    def cap(costs, revenue):
        """Costs are divided by the whole 100 MW, whatever the share."""
        gross = Decimal("1.1") * costs / 100 / (365 + isleap(year + 1))
        return f"${(gross - Decimal(revenue) / 365) / Decimal('0.5'):.2f}"

    start(operator, "Cap from avoidable costs: your costs")
    typed = {"aoml-total": "2,920,000", "aoml-avoidable": "100%", "aoml-note": "Night crew"}
    typed |= {"ame-total": "730,000", "ame-avoidable": "100%", "escalation-rate": "0%"}
    for name, text in (typed | {"escalation-data_year": min(year, timezone.localdate().year)}).items():
        operator.locator(f"[name={name}]").fill(str(text))
    expect(operator.locator("[data-limit=requested]")).to_contain_text(cap(3_650_000, 7300))
    attach_and_submit(operator, "payroll.csv", "AOML")
    follow(operator, "Share with co-owners")
    expect(operator.get_by_text("They will see no cost line")).to_be_visible()
    press(operator, "Share it")
    expect(operator.get_by_text("other owners can adopt this filing")).to_be_visible()

    case_url = open_case(co_owner, reviewer, "Silent Share")
    start(co_owner, "adopting the filing")
    co_owner.locator("[name=bilateral-amount]").fill("3,650")
    expect(co_owner.locator("[data-limit=requested]")).to_contain_text(cap(3_650_000, 10_950))
    step(co_owner, "Certify and submit")
    submit(co_owner)

    begin_review(reviewer, co_owner)
    follow(reviewer, "a co-owner's filing")
    press(reviewer, "Begin review")
    line = change_line(reviewer, "ame")
    line.get_by_label("Strike this line").check()
    line.get_by_label("Reason").fill("The overhaul belongs in energy offers.")
    issue(reviewer)
    reviewer.goto(co_owner.url)
    issue(reviewer)

    operators, co_owners = latest_letter(operator), latest_letter(co_owner)
    assert f"We determine an offer cap of {cap(2_920_000, 7300)}" in operators
    assert f"We determine an offer cap of {cap(2_920_000, 10_950)}" in co_owners
    page = co_owner.content()
    for secret in ("2,920,000", "730,000", "The overhaul", "Operated Share"):
        assert (secret in operators, secret in co_owners + page) == (True, False), secret
    co_owner.goto(case_url)
    expect(co_owner.locator("[data-limit=cap]")).to_contain_text(cap(2_920_000, 10_950))


def test_a_must_offer_exception_from_filing_to_letter(site):
    admin, seller, reviewer = map(site, ("administrator", "seller", "reviewer"))
    add_resource(admin, OPERATOR, "Cracked Rotor CT", 100)
    case_url = open_case(seller, reviewer, "Cracked Rotor CT")
    follow(seller, "Enter offer")
    seller.get_by_label("Annual block 1 MW").fill("1")
    seller.get_by_label("Annual block 1 price").fill("0")
    press(seller, "Submit offer")
    expect(seller.locator("main")).to_contain_text("Withholds 99 MW")

    start(seller, "Must-offer exception")
    seller.get_by_label("physically unable").check()
    seller.get_by_label("MW to be excepted").fill("100.1")
    seller.get_by_label("The facts").fill("A cracked rotor, to be replaced next spring.")
    press(seller, "Save and continue")
    expect(seller.locator("#step-form")).to_contain_text("100.1 MW is above the position of 100 MW.")
    seller.get_by_label("MW to be excepted").fill("30")
    attach_and_submit(seller, "inspection.csv", "Exception")

    begin_review(reviewer, seller)
    line = change_line(reviewer, "exception")
    line.get_by_label("MW to be excepted").fill("20")
    line.get_by_label("Reason").fill("The inspection supports only 20 MW.")
    issue(reviewer)

    letter = latest_letter(seller)
    assert "exception of 20 MW ICAP; you requested 30 MW" in letter
    assert "The inspection supports only 20 MW." in letter
    seller.goto(case_url)
    expect(seller.locator("main")).to_contain_text("Withholds 79 MW")
    reviewer.goto(case_url)
    expect(reviewer.locator("main")).to_contain_text("Withholds 79 MW")
