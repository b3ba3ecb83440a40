import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from msoc_review.accounts.models import AuditEvent
from msoc_review.core.append_only import AppendOnly

TABLES = sorted(model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly))
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no TRUNCATE.")


def assert_each_refuses_truncate():
    assert AuditEvent._meta.db_table in TABLES
    with connection.cursor() as cursor:
        # Trying is not enough: CASCADE can reach another table's trigger. 32 is the bit for TRUNCATE.
        cursor.execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgtype & 32 > 0")
        assert sorted(table for (table,) in cursor.fetchall()) == TABLES
        for table in [*TABLES, "accounts_user"]:
            with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
                cursor.execute(f"TRUNCATE {table} CASCADE")


@on_postgresql
def test_every_append_only_table_refuses_truncate(db):
    assert_each_refuses_truncate()


@on_postgresql
def test_a_site_that_lacks_the_guard_gets_it_even_with_no_migration_to_run(db):
    with connection.cursor() as cursor:
        for table in TABLES:
            cursor.execute(f"DROP TRIGGER {table}_no_truncate ON {table}")
    call_command("migrate", verbosity=0)
    assert_each_refuses_truncate()


def test_flush_is_refused(world):
    world.prepare()
    world.submit("0", "4321.98")
    events = AuditEvent.objects.count()
    with pytest.raises(CommandError, match="would erase the audit log"):
        call_command("flush", interactive=False)
    assert AuditEvent.objects.count() == events > 0
