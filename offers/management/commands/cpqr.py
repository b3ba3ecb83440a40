"""Lists `cpqr` among Django's commands. `manage.py cpqr` itself starts without Django."""

from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from offers.commands import cpqr, cpqr_options


class Command(BaseCommand):
    help = cpqr.DESCRIPTION
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        cpqr_options.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if status := cpqr.run(Namespace(**options)):
            raise CommandError("The simulation did not run.", returncode=status)
