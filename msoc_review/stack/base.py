"""What the commands that manage an installation share."""

import os
import signal
import sys
from typing import Any

from django import db
from django.core.management import BaseCommand, CommandError

from msoc_review.accounts.models import User
from msoc_review.core import full_disk
from msoc_review.core.errors import Refusal
from msoc_review.stack import installation


class PlainCommand(BaseCommand):
    """Writes private files, and reports what an operator can mend in a sentence, not a traceback."""

    def needs_database(self, options: dict[str, Any]) -> bool:
        return True

    def execute(self, *args: Any, **options: Any) -> str | None:
        os.umask(0o077)
        try:
            if self.needs_database(options):
                connect()
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        except (OSError, db.Error) as error:
            if full_disk.is_cause_of(error):
                raise CommandError(f"A disk is full. Make room, and try again. {error}") from None
            if isinstance(error, OSError) and error.filename:
                raise CommandError(f"Cannot use {error.filename}: {error.strerror}.") from None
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
        raise Refusal(f"Cannot open the database. Check DATABASE_URL. {error}") from None
