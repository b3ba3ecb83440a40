import hashlib
from decimal import Decimal

from playwright.sync_api import expect

from tests.demo_figures import CT_GROSS_ACR, cents
from tests.world import text_of_pdf


def test_from_login_through_dispute_to_the_letter(site):
    seller = site("seller")
    seller.get_by_role("link", name="Open 11 resources").first.click()
    seller.get_by_role("link", name="Mockingbird Mills CT").click()
    case_url = seller.url

    reviewer = site("reviewer")
    reviewer.goto(case_url)
    reviewer.get_by_role("link", name="Edit the monitor's figures").click()
    reviewer.get_by_label("Net E&AS revenue $").fill("$8,157")
    reviewer.get_by_label("UCAP factor").fill("60%")
    reviewer.get_by_label("ICAP position").fill("100")
    reviewer.get_by_role("button", name="Save").click()

    seller.get_by_role("link", name="Elect a cap").click()
    seller.get_by_role("button", name="Record election").click()
    seller.get_by_role("link", name="Certify").click()
    for answer in seller.get_by_role("radio", name="No").all():
        answer.check()
    seller.get_by_label("I am authorized").check()
    seller.get_by_role("button", name="Record certifications").click()
    seller.get_by_text("Attach documents").click()
    seller.get_by_label("File").set_input_files(
        {"name": "memo.txt", "mimeType": "text/plain", "buffer": b"Memo"}
    )
    seller.get_by_role("button", name="Attach").click()
    expect(seller.locator("#attached")).to_contain_text("memo.txt")

    seller.get_by_role("link", name="Enter offer").click()
    cap = cents((CT_GROSS_ACR - Decimal(8157) / 365) / Decimal("0.60"))
    expect(seller.locator("[data-limit=cap]")).to_contain_text(f"${cap}")
    seller.get_by_label("Annual block 1 MW").fill("100")
    seller.get_by_label("Annual block 1 price").fill(str(cap))
    expect(seller.locator("#verdict-annual_1")).to_have_text("Pass")
    seller.get_by_label("Annual block 1 price").fill(str(cap + Decimal("0.01")))
    expect(seller.locator("#verdict-annual_1")).to_have_text("Above cap")
    seller.get_by_role("button", name="Submit offer").click()
    expect(seller.get_by_role("heading", level=1)).to_contain_text("Submitted")

    reviewer.get_by_role("link", name="Queue").first.click()
    reviewer.get_by_role("link", name="Mockingbird Mills CT").click()
    expect(reviewer.get_by_role("link", name="memo.txt")).to_be_visible()
    reviewer.get_by_role("link", name="Decide").click()
    reviewer.get_by_label("Reasons").fill("One cent too high.")
    reviewer.get_by_role("button", name="Preview letter").click()
    expect(reviewer.locator(".letter")).to_contain_text("We dispute")
    reviewer.get_by_role("button", name="Issue letter").dblclick()
    reviewer.get_by_role("status").get_by_role("link", name="Mockingbird Mills CT").click()
    expect(reviewer.get_by_role("heading", level=1)).to_contain_text("Disputed")

    seller.reload()
    link = seller.get_by_role("link", name="Offer disputed (PDF)")
    expect(link).to_have_count(1)
    with seller.expect_download() as download:
        link.click()
    pdf = download.value.path().read_bytes()
    assert f"The offer cap is ${cap}" in text_of_pdf(pdf)
    assert "One cent too high." in text_of_pdf(pdf)
    seller.reload()
    expect(seller.get_by_title(hashlib.sha256(pdf).hexdigest())).to_be_visible()
    expect(seller.locator("#history")).to_contain_text("Downloaded the letter")

    assert site("rival").request.get(case_url).status == 404
