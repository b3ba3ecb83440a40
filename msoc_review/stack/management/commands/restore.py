from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from msoc_review.core.pages import counted
from msoc_review.stack.backups import keys, restore
from msoc_review.stack.base import PlainCommand, exit_on_sigterm


class Command(PlainCommand):
    help = "Fill an empty installation from an archive that `backup` wrote, and bring it up to this release."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path)
        parser.add_argument(
            "--identity",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help="The file that holds an encrypted archive's private key, or /dev/stdin. May be repeated.",
        )
        parser.add_argument("--check", action="store_true", help="Only check the archive's hashes.")
        parser.add_argument("--new-key", action="store_true", help="Go on without the backup's secret key.")

    def needs_database(self, options: dict[str, Any]) -> bool:
        return not options["check"]

    def handle(self, *args: Any, path: Path, check: bool, new_key: bool, **options: Any) -> None:
        exit_on_sigterm()
        identities = [key for file in options["identity"] for key in keys.identities(file)]
        if check:
            manifest = restore.check(path, identities)
            self.stdout.write(f"{path} is whole. Release {manifest.release} made it at {manifest.made_at}.")
            return
        manifest, rows = restore.run(path, identities, new_key=new_key)
        self.stdout.write(
            f"Restored {counted(rows, 'row')} and {counted(len(manifest.stored_names), 'file')}, as of "
            f"{manifest.made_at}, with data in {settings.DATA_DIR}. Everyone has to log in again."
        )
