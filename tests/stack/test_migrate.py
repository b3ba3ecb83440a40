import sqlite3

import psycopg
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext


def test_with_nothing_to_do_it_leaves_the_triggers_alone(db):
    with CaptureQueriesContext(connection) as queries:
        call_command("migrate", verbosity=0)
    assert queries
    assert [query for query in queries if query["sql"].startswith(("DROP", "CREATE"))] == []


@pytest.fixture(scope="module")
def site(new_site):
    site = new_site(with_tables=True)
    site.call("seed")
    return site


def test_one_that_fails_changes_nothing_and_the_record_stays_guarded(site):
    site.succeed("migrate", "stack", "0001")
    before = site.rows()
    with pytest.raises(AssertionError, match="The migration failed"):
        site.call("fail_after_the_migrations")
    assert site.rows() == before
    with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError), match="append-only"):
        site.query("DELETE FROM offers_decision")


def test_an_older_release_refuses_a_newer_database(site):
    site.query("INSERT INTO django_migrations (app, name, applied) VALUES ('offers', '9999_x', '2030-01-01')")
    try:
        assert "The database is from a newer release" in site.refusal("serve")
    finally:
        site.query("DELETE FROM django_migrations WHERE name = '9999_x'")


def test_a_start_asks_for_what_another_release_screened_to_be_screened_again(new_site):
    site = new_site(with_tables=True)
    site.call("seed", 2, 4, package="tests.stack.killing")
    site.query("UPDATE offers_case SET turns = 0")
    with site.serving():
        owed = "SELECT case_id FROM offers_offer WHERE rescreen_reason LIKE 'The software%'"
        assert site.count(f"offers_case WHERE turns > 0 OR id IN ({owed})") == 4
