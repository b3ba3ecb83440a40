import fcntl
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.stack.chromium import require_chromium
from tests.stack.harness import running_stack, wait_until
from tests.stack.sites import Site

expect.set_options(timeout=90_000)


@pytest.fixture(scope="session")
def loaded_demo(tmp_path_factory, worker_id):
    """A data folder to copy, with its letters made. That takes a minute, so pytest's processes share one."""
    shared = (
        tmp_path_factory.getbasetemp() if worker_id == "master" else tmp_path_factory.getbasetemp().parent
    )
    with (shared / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "demo").exists():
            loading = Site(tmp_path_factory.mktemp("loading"))
            with running_stack(data_dir=loading.data_dir):
                wait_until(lambda: not loading.count("offers_letter WHERE status IN ('queued', 'running')"))
            loading.data_dir.rename(shared / "demo")
    return shared / "demo"


@pytest.fixture(scope="module")
def site(loaded_demo, tmp_path_factory):
    """`site("reviewer")` is a page logged in to a real demo stack."""
    chromium, errors = require_chromium(), []
    own = tmp_path_factory.mktemp("demo")
    shutil.copytree(loaded_demo, own, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.sock"))
    with running_stack(data_dir=own) as stack, sync_playwright() as playwright:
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
