from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from msoc_review.stack import base, schema


class Command(migrate.Command):
    help = "Bring the database up to this release, in one transaction. `serve` does this by itself."

    def execute(self, *args: Any, **options: Any) -> str | None:
        with base.plainly():
            base.connect()  # Before Django's system checks, which connect too.
            return super().execute(*args, **options)

    def handle(self, *args: Any, **options: Any) -> None:
        with schema.changing():
            if not options["prune"]:
                schema.require_known(MigrationRecorder(connection).applied_migrations(), "The database")
            super().handle(*args, **options)

    def migration_progress_callback(self, action: str, migration: Any = None, fake: bool = False) -> None:
        schema.after_step(action)
        super().migration_progress_callback(action, migration, fake)
