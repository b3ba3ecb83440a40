from playwright.sync_api import expect

from tests.demo_figures import DAYS, RTO_NET_CONE, cents


def test_a_run_shows_its_progress_and_becomes_the_cpqr(site):
    seller = site("seller")
    seller.get_by_role("link", name="Mockingbird Hollow CC, cap").click()
    seller.get_by_role("link", name="Run a simulation").click()
    expect(seller.get_by_label("Charge rate (PPR)")).to_have_value(f"{cents(RTO_NET_CONE * DAYS / 30):,}")
    seller.get_by_label("Bonus rate (CPBR)").fill("0")  # So that the CPQR is above 0, and takes one click.
    seller.get_by_label("Repeats").fill("20000")
    seller.get_by_role("button", name="Start run").click()
    expect(seller.get_by_role("progressbar")).to_be_visible()
    expect(seller.locator("[data-cpqr]")).to_contain_text("standard error")
    cpqr = seller.locator("[data-cpqr]").inner_text().split()[0]
    for chart in seller.locator("img.chart").all():
        expect(chart).to_have_js_property("complete", True)
        assert chart.evaluate("image => image.naturalWidth") > 0

    seller.get_by_role("button", name="Use in the request").click()
    expect(seller.get_by_label("Simulated CPQR")).to_have_value(cpqr.replace("−", "-").replace("$", ""))
