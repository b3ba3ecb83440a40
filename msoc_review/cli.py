"""The `msoc-review` command: offline commands first, then Django's management commands."""

import os
import signal
import sys
from importlib import import_module
from typing import NamedTuple

from msoc_review.core.garbage import never_collected


class OfflineCommand(NamedTuple):
    """Runs without Django or a data folder. Its module has `main(argv: list[str]) -> int`."""

    module: str
    summary: str


OFFLINE_COMMANDS = {
    "screen": OfflineCommand("offers.commands.screen", "Screen a sheet of offers against caps and floors"),
    "clear": OfflineCommand(
        "offers.commands.clear", "Estimate a base auction's prices, and what each offer costs"
    ),
    "cpqr": OfflineCommand("offers.commands.cpqr", "Simulate a unit's capacity performance risk (CPQR)"),
    "balancing_ratio": OfflineCommand(
        "offers.commands.balancing_ratio", "Work out the balancing ratio from load and PAIs"
    ),
    "import_parameters": OfflineCommand(
        "offers.commands.import_parameters", "Read PJM's planning parameter workbook"
    ),
    "backup_key": OfflineCommand("msoc_review.stack.backups.new_key", "Make a key pair to encrypt backups"),
}
SITE_COMMANDS = {
    "demo": "Start the site with demo data",
    "serve": "Start the site for real filings",
    "invite_admin": "Invite an administrator",
    "reset_two_factor": "Let a user who lost their authenticator log in again",
    "import_sheet": "Load resources, figures or PJM's records, as the upload page does",
    "export_limits": "Print every resource's cap and floor in an auction",
    "verify": "Check the audit log's hash chain and the stored files",
    "backup": "Write the database and files to one archive",
    "restore": "Fill an empty installation from an archive",
}
_PRIVATE_KEY_GIVEN = (
    "A private key does not belong on a command line. `backup --recipient` takes the public key, "
    "which starts with age1, and `restore --identity` the name of a file that holds the private one."
)


def main(argv: list[str] | None = None) -> int:
    match sys.argv[1:] if argv is None else argv:
        case [] | ["help" | "--help" | "-h"]:
            print(_usage())
            return 0
        case ["--version" | "version"]:
            print(_version())
            return 0
        case arguments if "AGE-SECRET-KEY-1" in "".join(arguments).upper():
            # Before anything parses it: an error about an argument quotes that argument.
            print(_PRIVATE_KEY_GIVEN, file=sys.stderr)
            return 2
        case ["help", name] if name in OFFLINE_COMMANDS:
            return _run_offline(name, ["--help"])
        case [name, *arguments] if name in OFFLINE_COMMANDS:
            return _run_offline(name, arguments)
        case ["import_sheet" | "export_limits", *_] as arguments:
            with never_collected():
                return _run_django(arguments)
        case arguments:
            return _run_django(arguments)


def _usage() -> str:
    summaries = SITE_COMMANDS | {name: command.summary for name, command in OFFLINE_COMMANDS.items()}
    return "\n".join(
        [
            "usage: msoc-review COMMAND [options]    (in a checkout: python manage.py COMMAND)\n",
            *(f"  {name:<20}{summary}" for name, summary in summaries.items()),
            "\n`COMMAND --help` gives a command's options; `help --commands` lists Django's own.",
        ]
    )


def _version() -> str:
    from msoc_review import __version__

    return f"MSOC Review {__version__}"


def _run_offline(name: str, arguments: list[str]) -> int:
    try:
        status: int = import_module(OFFLINE_COMMANDS[name].module).main(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader left, as `| head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    return status


def _run_django(arguments: list[str]) -> int:
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import Error

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "msoc_review.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 (loads the settings, so that a bad one gets a plain message)
    except ImproperlyConfigured as error:
        print(error, file=sys.stderr)
        return 2
    try:
        execute_from_command_line([sys.argv[0], *arguments])
    except Error as error:  # From Django's own commands. Ours explain it themselves.
        from msoc_review.stack import postgresql

        if "--traceback" in arguments or not (message := postgresql.explain(error)):
            raise
        print(message, file=sys.stderr)
        return 1
    return 0
