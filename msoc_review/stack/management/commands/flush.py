from typing import Any

from django.core.management import CommandError
from django.core.management.commands import flush

from msoc_review.core import append_only


class Command(flush.Command):
    help = "Refused on an installation: its audit log and decisions are never erased."

    def handle(self, **options: Any) -> None:
        if append_only.is_guarded(options["database"]):
            raise CommandError(
                "`flush` would erase the audit log and every decision, so it is refused. To start afresh, "
                "set MSOC_DATA_DIR to a new folder, and DATABASE_URL to a new database if you use it."
            )
        super().handle(**options)
