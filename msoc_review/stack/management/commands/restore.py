from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from msoc_review.core.pages import counted
from msoc_review.stack.backups import restore
from msoc_review.stack.base import PlainCommand, exit_on_sigterm


class Command(PlainCommand):
    help = "Fill an empty installation from an archive that `backup` wrote, and bring it up to this release."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path)
        parser.add_argument("--check", action="store_true", help="Only check the archive's hashes.")
        parser.add_argument("--new-key", action="store_true", help="Go on without the backup's secret key.")

    def needs_database(self, options: dict[str, Any]) -> bool:
        return not options["check"]

    def handle(self, *args: Any, path: Path, check: bool, new_key: bool, **options: Any) -> None:
        exit_on_sigterm()
        if check:
            manifest = restore.check(path)
            self.stdout.write(f"{path} is whole. Release {manifest.release} made it at {manifest.made_at}.")
            return
        manifest, rows = restore.run(path, new_key=new_key)
        self.stdout.write(
            f"Restored {counted(rows, 'row')} and {counted(len(manifest.stored_names), 'file')}, as of "
            f"{manifest.made_at}, with data in {settings.DATA_DIR}. Everyone has to log in again."
        )
