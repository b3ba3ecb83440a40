import json
from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from django.core.management import CommandError

from msoc_review.accounts.verification import verify
from msoc_review.core.pages import counted
from msoc_review.stack.base import PlainCommand, noting_failure, require_installation
from msoc_review.stack.models import LastRun


class Command(PlainCommand):
    help = "Check the audit log's hash chain and every stored file. It changes no record."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--expect", default="", metavar="HEAD", help="The head that an earlier run printed."
        )
        parser.add_argument("--format", choices=["table", "json"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        with noting_failure(LastRun.Of.FAILED_VERIFY):
            require_installation()
            found = verify(options["expect"].strip().lower())
        checked = f"Checked {counted(found.events, 'audit event')} and {counted(found.files, 'file')}."
        faults = f"Found {counted(len(found.faults), 'fault')}."
        if found.faults:
            LastRun.note(LastRun.Of.FAILED_VERIFY, faults)
        else:
            LastRun.note(LastRun.Of.VERIFY, checked)
        if options["format"] == "json":
            self.stdout.write(json.dumps(asdict(found)))
        else:
            lines = [checked]
            if found.unsealed:
                lines.append(
                    f"Not sealed yet: {counted(found.unsealed, 'event')}. A running site seals them."
                )
            self.stdout.write("\n".join([*lines, *(found.faults or ["All is as it was written."])]))
            self.stdout.write(f"Head: {found.head or 'none'}")
        if found.faults:
            raise CommandError(faults)
