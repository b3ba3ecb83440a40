import fcntl
import os
import shutil

import pytest
from django.apps import apps
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from msoc_review.core import append_only
from tests.stack.harness import running_stack, wait_until
from tests.stack.sites import Site

DATABASE_FIXTURES = {"db", "transactional_db", "_django_db_helper", "new_site"}
# Their time goes on PDFs, simulations, the browser or the broker, so CI does not repeat them on PostgreSQL.
HEAVY = (
    "tests/browser/",
    "tests/offers/analyses/test_report.py",
    "tests/offers/demo/",
    "tests/offers/risk/test_assumptions.py",
    "tests/offers/risk/test_runs.py",
    "tests/offers/services/test_state_machine.py",
    "tests/offers/workbooks/",
    "tests/simulations/test_elliott.py",
    "tests/stack/test_trouble.py",
    "tests/test_co_owners.py",
    "tests/test_users_text.py::test_in_every_page_and_export",
)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """One more than the cores, since many tests spend a while waiting for a server or a sweep."""
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`-m database` picks the tests that are worth running again on PostgreSQL."""
    for item in items:
        if item.get_closest_marker("django_db") or DATABASE_FIXTURES & set(item.fixturenames):
            item.add_marker("database")
        if item.nodeid.startswith(HEAVY):
            item.add_marker("heavy")


@pytest.fixture
def world(db):
    from tests.world import World

    return World()


@pytest.fixture
def standard(db):
    from tests.offers.services.standard import Standard

    return Standard()


@pytest.fixture
def client_of():
    def logged_in(user):
        client = Client()
        client.force_login(user)
        return client

    return logged_in


@pytest.fixture
def travel(monkeypatch):
    """Move Django's clock."""
    return lambda moment: monkeypatch.setattr(timezone, "now", lambda: moment)


@pytest.fixture
def committing(transactional_db):
    """For tests with real commits. Emptying the tables afterwards needs the append-only triggers gone."""
    yield
    cache.clear()
    for app in apps.get_app_configs():
        append_only.drop_triggers(app, "default")


@pytest.fixture(autouse=True)
def _committing_if_flushed(request):
    marker = request.node.get_closest_marker("django_db")
    is_marked = marker and marker.kwargs.get("transaction")
    if is_marked or {"transactional_db", "live_server"} & set(request.fixturenames):
        request.getfixturevalue("committing")


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory, request):
    """A copy of the demo's data, with its letters made and with `first.log`, what its first start printed.

    Loading takes a minute, so pytest's processes share the original.
    """
    shared = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):
        shared = shared.parent
    with (shared / "loaded.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "loaded").exists():
            loading = Site(tmp_path_factory.mktemp("loading"))
            with running_stack(data_dir=loading.data_dir) as stack:
                wait_until(lambda: not loading.count("offers_letter WHERE status IN ('queued', 'running')"))
                (loading.data_dir / "first.log").write_text(stack.output)
            loading.data_dir.rename(shared / "loaded")
    own = tmp_path_factory.mktemp("demo")
    return shutil.copytree(
        shared / "loaded", own, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.sock")
    )
