"""Changing the database's tables: one process at a time, and all or nothing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader

from msoc_review import __version__
from msoc_review.core.errors import Refusal
from msoc_review.stack import postgresql

MigrationKey = tuple[str, str]
LOCK = int.from_bytes(b"msoc")  # PostgreSQL's advisory locks go by number, within one database.


@contextmanager
def changing() -> Iterator[None]:
    """A transaction that waits for any other like it. On SQLite every transaction does."""
    # SQLite rebuilds tables with foreign keys off, and cannot turn them off inside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK])
        yield


def after_step(action: str, *details: object) -> None:
    """Django's progress callback. PostgreSQL will not alter a table whose new rows await their checks."""
    if action.endswith("apply_success") and connection.vendor == "postgresql":
        connection.check_constraints()


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    if connection.vendor == "postgresql":
        postgresql.require_tables()


def require_known(applied: Iterable[MigrationKey], what: str) -> None:
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(tuple(key) for each in on_disk.values() for key in each.replaces)}
    if unknown := sorted(set(applied) - known):
        raise Refusal(
            f"{what} is from a newer release than this one ({__version__}), which lacks the migration "
            f"{'.'.join(unknown[0])}. Upgrade MSOC Review first."
        )
