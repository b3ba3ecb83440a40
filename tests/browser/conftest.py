import pytest
from playwright.sync_api import expect, sync_playwright

from tests.stack.chromium import require_chromium
from tests.stack.harness import running_stack

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def site(demo_folder):
    """`site("reviewer")` is a page logged in to a real demo stack."""
    chromium, errors = require_chromium(), []
    with running_stack(data_dir=demo_folder) as stack, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def log_in(role):
            page = browser.new_context(base_url=stack.url).new_page()
            page.on("pageerror", lambda error: errors.append(error))
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            page.on("dialog", lambda dialog: dialog.accept())
            login = stack.login(role)
            page.goto("/")
            page.get_by_label("Email").fill(login.email)
            page.get_by_label("Password").fill(login.password)
            page.get_by_role("button", name="Log in").click()
            return page

        yield log_in
        browser.close()
    assert errors == []
