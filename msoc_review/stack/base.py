"""What the commands that manage an installation share."""

import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from django import db
from django.core import checks
from django.core.management import BaseCommand, CommandError

from msoc_review.accounts.models import User
from msoc_review.core import full_disk
from msoc_review.core.errors import Refusal
from msoc_review.stack import installation, postgresql
from msoc_review.stack.models import LastRun


class PlainCommand(BaseCommand):
    """Writes private files, and reports what an operator can mend in a sentence, not a traceback."""

    # The other checks import every page, which is slow.
    requires_system_checks: list[str] | Literal["__all__"] = [checks.Tags.security]

    def needs_database(self, options: dict[str, Any]) -> bool:
        return True

    def execute(self, *args: Any, **options: Any) -> str | None:
        os.umask(0o077)
        with plainly():
            if self.needs_database(options):
                connect()
            return super().execute(*args, **options)


@contextmanager
def plainly() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise CommandError(str(refusal)) from None
    except (OSError, db.Error) as error:
        if full_disk.is_cause_of(error):
            raise CommandError(f"A disk is full. Make room, and try again. {error}") from None
        if isinstance(error, OSError) and error.filename:
            raise CommandError(f"Cannot use {error.filename}: {error.strerror}.") from None
        if message := postgresql.explain(error):
            raise CommandError(message) from None
        raise


@contextmanager
def noting_failure(of: LastRun.Of) -> Iterator[None]:
    """Tell the status page why the block failed. Only our own messages are sure to hold no seller's data."""
    try:
        with plainly():
            yield
    except CommandError as error:
        LastRun.note(of, re.split(r"(?<=\.)\s", str(error))[0])
        raise
    except Exception as error:
        LastRun.note(of, f"It ended on an unexpected {type(error).__name__}: see the command's output.")
        raise
    except BaseException:
        LastRun.note(of, "It was stopped before it finished.")
        raise


def require_installation(*, signs_links: bool = False) -> None:
    if User._meta.db_table not in db.connection.introspection.table_names():
        raise CommandError("The database is empty. Run `serve` or `migrate` first.", returncode=2)
    try:
        installation.check(new_key=not signs_links)
    except Refusal as refusal:
        raise CommandError(str(refusal), returncode=2) from None


def exit_on_sigterm() -> None:
    """By an exception, so that half-written files are removed."""
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))


def connect() -> None:
    try:
        db.connection.ensure_connection()
    except db.Error as error:
        if full_disk.is_cause_of(error):
            raise
        raise Refusal(postgresql.cannot_connect(error)) from None
    if db.connection.vendor == "postgresql":
        postgresql.require_schema()
