from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from tests.demo_figures import CT_GROSS_ACR, DAYS
from tests.world import text_of_pdf


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def certify_and_submit(page):
    page.get_by_label("Certifying officer").fill("Test Officer")
    page.get_by_label("Their title").fill("CFO")
    for statement in page.get_by_role("checkbox").all():
        statement.check()
    press(page, "Submit request")


def issue(page):
    press(page, "Preview letter")
    press(page, "Issue letter")


def test_a_request_from_the_cost_form_to_pjms_decision(site):
    seller, reviewer = site("seller"), site("reviewer")
    follow(seller, "Open 11 resources")
    follow(seller, "Mockingbird Creek CT")
    case_url = seller.url
    reviewer.goto(f"{case_url}figures/")
    reviewer.get_by_label("Net E&AS revenue $").fill("7,300")
    reviewer.get_by_label("UCAP factor").fill("0.5")
    press(reviewer, "Save")

    follow(seller, "Revise offer")
    for number, mw, price in [(1, "90", "150"), (2, "", ""), (3, "", "")]:
        seller.get_by_label(f"Annual block {number} MW").fill(mw)
        seller.get_by_label(f"Annual block {number} price").fill(price)
    press(seller, "Submit offer")
    screening = seller.get_by_role("heading", name="Screening").first
    expect(screening).to_contain_text("Above cap")

    follow(seller, "Request a cap, floor or exception")
    seller.get_by_label("Cap from avoidable costs").check()
    press(seller, "Start")
    typed = {
        "aoml-total": f"${80 * 90 * DAYS:,}",  # $80 per MW-day, on 90 MW.
        "aoml-avoidable": "100%",
        "ame-total": f"{20 * 90 * DAYS:,}",
        "ame-avoidable": "100%",
        "escalation-data_year": str(timezone.localdate().year),
        "escalation-rate": "0%",
    }
    for name, text in typed.items():
        seller.locator(f"[name={name}]").fill(text)
    expect(seller.locator("[data-limit=requested]")).to_contain_text("$180.00")  # (1.1 × 100 − 20) / 0.5
    expect(seller.locator("[data-limit=default]")).to_contain_text(f"${(CT_GROSS_ACR - 20) * 2}")
    press(seller, "6. Documents")
    seller.get_by_label("File").set_input_files(
        {"name": "ledger.csv", "mimeType": "text/csv", "buffer": b"a,b"}
    )
    seller.get_by_label("AOML").check()
    press(seller, "Attach")
    follow(seller, "Continue")
    certify_and_submit(seller)
    expect(seller.get_by_role("heading", level=1)).to_contain_text("Submitted")

    reviewer.goto(seller.url)
    expect(reviewer.locator("#line-ame")).to_contain_text("AME has no document")
    press(reviewer, "Begin review")
    follow(reviewer, "Ask for information")
    reviewer.get_by_label("What you need to know").fill("Is all of the labor avoidable?")
    reviewer.get_by_label("Answer due").fill(str(timezone.localdate() + timedelta(days=5)))
    issue(reviewer)

    seller.reload()
    expect(seller.locator("#conversation")).to_contain_text("Is all of the labor avoidable?")
    follow(seller, "Revise")
    seller.locator("[name=aoml-avoidable]").fill("90%")
    press(seller, "7. Certify and submit")
    certify_and_submit(seller)
    expect(seller.get_by_role("heading", level=1)).to_contain_text("In review")

    reviewer.reload()
    line = reviewer.locator("#line-ame")
    line.locator("summary").click()
    line.get_by_label("Strike this line").check()
    line.get_by_label("Reason").fill("Major maintenance.")
    expect(reviewer.locator("[data-limit=determined]")).to_contain_text("$118.40")  # (1.1 × 72 − 20) / 0.5
    issue(reviewer)

    seller.reload()
    expect(seller.locator("#determination")).to_contain_text("−$44.00")
    follow(seller, "Disagree")
    seller.get_by_label("The cap that you commit to").fill("150")
    seller.get_by_label("Why you disagree").fill("Most of it is routine.")
    press(seller, "Record disagreement")
    seller.goto(case_url)
    expect(screening).to_contain_text("Above cap")
    expect(seller.locator("[data-limit=cap]")).to_contain_text("$118.40")

    follow(reviewer, "Mockingbird Creek CT")  # The next request is open, with a link back.
    follow(reviewer, "Record PJM's decision")
    reviewer.get_by_label("Adopted the seller's value").check()
    issue(reviewer)

    seller.reload()
    expect(screening).to_contain_text("Pass")
    link = seller.get_by_role("link", name="Final outcome (PDF)")
    expect(link).to_be_visible()
    with seller.expect_download() as download:
        link.click()
    assert "governs is $150.00" in text_of_pdf(download.value.path().read_bytes())
