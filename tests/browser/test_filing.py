"""Filing as an analyst does it: from a spreadsheet, with reloads and a second tab."""

from playwright.sync_api import expect

from tests.browser.test_request import certify_and_submit, follow, press
from tests.browser.test_screens import faults_of

PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def field(page, name):
    return page.locator(f"[name={name}]")


def saved(page):
    expect(page.locator("[data-save-state]")).to_contain_text("Draft saved")


def open_case(page, name):
    page.goto("/")
    follow(page, "Open 11 resources")
    follow(page, name)


def test_a_whole_request_takes_at_most_twelve_page_loads(site):
    seller, loads = site("seller"), []
    open_case(seller, "Mockingbird Creek CT")
    seller.wait_for_load_state()
    seller.on("load", lambda page: loads.append(page.url))
    follow(seller, "Request a cap, floor or exception")
    seller.get_by_label("Cap from avoidable costs").check()
    press(seller, "Start")

    seller.get_by_text("Cells pasted").wait_for()
    cells = 'Line\tTotal\r\nAME\t$500,000\t50\t"Parts,\nand ""tools"""\r\nAOML\t2,000,000\t80%\t\r\n'
    field(seller, "aoml-total").evaluate(PASTE, cells)
    expect(field(seller, "ame-note")).to_have_value('Parts, and "tools"')
    expect(seller.locator("#sum-avoidable")).to_have_text("$1,850,000.00")
    field(seller, "escalation-data_year").fill("2025")
    field(seller, "escalation-rate").fill("3")
    assert faults_of(seller) == []
    press(seller, "Save and continue")

    seller.get_by_role("button", name="Add a project").wait_for()
    field(seller, "project_1-name").evaluate(PASTE, "Rotor\t900000\t2026/2027\t10")
    press(seller, "4. CPQR")
    seller.get_by_label("A simulation").check()
    seller.get_by_label("Method and assumptions").fill("Ten winters.")
    press(seller, "Run a simulation")
    seller.get_by_label("Bonus rate (CPBR)").fill("0")
    press(seller, "Start run")
    seller.get_by_role("button", name="Use in the request").click()
    expect(seller.get_by_label("Method and assumptions")).to_have_value("Ten winters.")

    press(seller, "6. Documents")
    seller.wait_for_load_state()
    supports = {"payroll.csv": "AOML", "parts.csv": "AME", "rotor.csv": "Rotor"}
    files = [{"name": name, "mimeType": "text/csv", "buffer": name.encode()} for name in supports]
    seller.get_by_label("Files").set_input_files(files)
    for name, line in supports.items():
        seller.get_by_role("group", name=name).get_by_role("checkbox", name=line).check()
    assert faults_of(seller) == []
    press(seller, "Attach")
    expect(seller.locator("#attached").get_by_role("link")).to_have_text(list(supports))
    expect(seller.locator(".needs li", has_text="A document for")).to_contain_text(["Done"] * 3)
    follow(seller, "Continue")
    certify_and_submit(seller)
    expect(seller.get_by_role("heading", level=1)).to_contain_text("Submitted")
    seller.wait_for_load_state()
    assert len(loads) <= 12, loads


def test_a_reload_a_second_tab_and_a_link_lose_nothing(site):
    seller = site("seller")
    follow(seller, "Mockingbird Hollow CC, cap")
    follow(seller, "Continue the form")
    field(seller, "acc-total").fill("12,34")
    saved(seller)
    seller.reload()
    expect(field(seller, "acc-total")).to_have_value("12,34")

    other = seller.context.new_page()
    other.goto(seller.url)
    field(other, "acc-total").fill("1000")
    field(other, "acc-avoidable").fill("50")
    saved(other)
    field(seller, "acc-total").fill("2000")
    expect(seller.locator(".clash")).to_contain_text("1,000")
    expect(field(seller, "acc-avoidable")).to_have_value("50")
    press(seller, "Keep mine")
    saved(seller)
    field(seller, "acc-note").fill("Fuel oil")
    follow(seller, "Letters")
    expect(seller.get_by_role("heading", level=1)).to_have_text("Your letters")
    other.reload()
    expect(other.locator("#sum-acc")).to_have_text("$1,000.00")
    expect(field(other, "acc-note")).to_have_value("Fuel oil")


def test_pasted_blocks_are_saved_and_another_form_warns(site):
    seller, asked = site("seller"), []
    seller.on("dialog", lambda dialog: asked.append(dialog.type))
    open_case(seller, "Mockingbird Mills CT")
    follow(seller, "Enter offer")
    seller.get_by_text("Cells pasted").wait_for()
    field(seller, "annual_1_mw").evaluate(PASTE, "".join(f"{n}\t${n}.50\n" for n in range(1, 12)))
    expect(seller.get_by_text("Pasted 20 cells. Left out 2")).to_be_visible()
    saved(seller)
    seller.reload()
    expect(seller.get_by_label("Annual block 10 price")).to_have_value("10.50")
    expect(seller.get_by_label("Annual block 10 price")).to_be_visible()

    open_case(seller, "Mockingbird Mills CT")
    seller.wait_for_load_state()
    assert asked == []
    seller.get_by_label("Message").press_sequentially("Unsent")
    follow(seller, "Home")
    expect(seller.get_by_role("heading", level=1)).to_have_text("What is due")
    assert asked == ["beforeunload"]


def test_the_form_works_without_javascript(site):
    logged_in = site("seller")
    follow(logged_in, "Mockingbird Hollow CC, cap")
    context = logged_in.context
    seller = context.browser.new_context(
        storage_state=context.storage_state(), java_script_enabled=False
    ).new_page()
    seller.goto(f"{logged_in.url}edit/costs/")
    field(seller, "afae-total").fill("4,000")
    field(seller, "afae-avoidable").fill("25")
    press(seller, "Save")
    expect(seller.locator("#sum-afae")).to_have_text("$1,000.00")
    press(seller, "6. Documents")
    names = ["one.txt", "two.txt"]
    seller.get_by_label("Files").set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": name.encode()} for name in names]
    )
    seller.get_by_label("AFAE").check()
    press(seller, "Attach")
    expect(seller.get_by_text("Attached one.txt, two.txt.")).to_be_visible()
