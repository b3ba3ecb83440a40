from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from msoc_review import environment
from msoc_review.core.pages import counted
from msoc_review.stack.backups import backup
from msoc_review.stack.base import PlainCommand, exit_on_sigterm

INCOMPLETE = 3


class Command(PlainCommand):
    help = "Write the database and the stored files to one archive. The site can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "path", type=Path, help="A new .zip file, or a folder in which to make a dated one."
        )
        parser.add_argument("--without-key", action="store_true", help="Leave the secret key out.")

    def handle(self, *args: Any, path: Path, without_key: bool, **options: Any) -> None:
        exit_on_sigterm()
        if path.is_dir():
            path /= f"msoc-review-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
        elif path.suffix.lower() != ".zip":  # Most likely a folder that is not there, or not mounted.
            raise CommandError(f"{path} is not a folder. Create or mount it, or name a new .zip file.")
        manifest, problems = backup.make(path, with_key=not without_key)
        contents = f"{counted(len(manifest.columns), 'table')}, {counted(len(manifest.stored_names), 'file')}"
        self.stdout.write(f"Wrote {path}: {contents}, {path.stat().st_size / 1e6:,.1f} MB.")
        if environment.KEY_FILE in manifest.entries:
            self.stdout.write("It is not encrypted, and holds sellers' costs and the secret key.")
        else:
            self.stdout.write("It is not encrypted. It lacks the secret key, which `restore` will ask for.")
        if problems:
            heading = "The archive can be restored, but the installation has faults:"
            raise CommandError("\n  ".join([heading, *problems]), returncode=INCOMPLETE)
