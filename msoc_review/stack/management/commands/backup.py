from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone
from pyrage.x25519 import Recipient

from msoc_review import environment
from msoc_review.core.pages import counted
from msoc_review.stack.backups import backup, keys
from msoc_review.stack.base import PlainCommand, exit_on_sigterm, noting_failure
from msoc_review.stack.models import LastRun

INCOMPLETE = 3
_HOW_TO_ENCRYPT = f"Make a key pair with `backup_key`, and set {keys.SETTING}."


class Command(PlainCommand):
    help = "Write the database and the stored files to one archive. The site can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "path", type=Path, help="A new .zip or .zip.age file, or a folder in which to make a dated one."
        )
        parser.add_argument(
            "--recipient",
            action="append",
            metavar="PUBLIC_KEY",
            help=f"Encrypt to this key (age1...), in place of those in {keys.SETTING}. May be repeated.",
        )
        parser.add_argument("--without-key", action="store_true", help="Leave the site's secret key out.")

    def handle(self, *args: Any, path: Path, without_key: bool, **options: Any) -> None:
        exit_on_sigterm()
        with noting_failure(LastRun.Of.FAILED_BACKUP):
            recipients = _recipients(options["recipient"])
            path = _file_for(path, is_encrypted=bool(recipients))
            manifest, problems = backup.make(path, recipients, with_key=not without_key)
        size = f"{path.stat().st_size / 1e6:,.1f} MB"
        LastRun.note(LastRun.Of.BACKUP, f"{'Encrypted' if recipients else 'Not encrypted'}, {size}")
        if problems:
            faults = counted(len(problems), "fault")
            LastRun.note(LastRun.Of.FAILED_BACKUP, f"The archive was written, but the site has {faults}.")
        contents = f"{counted(len(manifest.columns), 'table')}, {counted(len(manifest.stored_names), 'file')}"
        self.stdout.write(f"Wrote {path}: {contents}, {size}.")
        self.stdout.write(_secrecy(recipients, has_key=environment.KEY_FILE in manifest.entries))
        if problems:
            heading = "The archive can be restored, but the installation has faults:"
            raise CommandError("\n  ".join([heading, *problems]), returncode=INCOMPLETE)


def _recipients(flags: list[str] | None) -> list[Recipient]:
    if flags:
        return [key for flag in flags for key in keys.recipients(flag, "--recipient")]
    setting = environment.text(keys.SETTING)
    return keys.recipients(setting, keys.SETTING) if setting else []


def _file_for(path: Path, *, is_encrypted: bool) -> Path:
    """A name is taken as given, even .zip for an encrypted file: a script will look for it."""
    if path.is_dir():
        return path / f"msoc-review-{timezone.now():%Y%m%dT%H%M%SZ}.zip{'.age' if is_encrypted else ''}"
    if path.suffix.lower() not in (".zip", ".age"):  # Most likely a folder that is not there, or not mounted.
        raise CommandError(f"{path} is not a folder. Create or mount it, or name a new .zip or .age file.")
    if path.suffix.lower() == ".age" and not is_encrypted:
        raise CommandError(f"No public key is given to encrypt {path} to. {_HOW_TO_ENCRYPT}")
    return path


def _secrecy(recipients: list[Recipient], *, has_key: bool) -> str:
    lacks_key = "It lacks the secret key, which `restore` will ask for."
    if recipients:
        return f"It is encrypted to {', '.join(map(str, recipients))}." + ("" if has_key else f" {lacks_key}")
    holds = ", and holds sellers' costs and the secret key." if has_key else f". {lacks_key}"
    return f"It is not encrypted{holds}\nWarning: whoever gets the file can read it. {_HOW_TO_ENCRYPT}"
