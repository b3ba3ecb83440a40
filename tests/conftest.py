import pytest
from django.apps import apps
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from msoc_review.core import append_only

DATABASE_FIXTURES = {"db", "transactional_db", "_django_db_helper", "new_site"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`-m database` picks the tests that are worth running again on PostgreSQL."""
    for item in items:
        if item.get_closest_marker("django_db") or DATABASE_FIXTURES & set(item.fixturenames):
            item.add_marker("database")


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
