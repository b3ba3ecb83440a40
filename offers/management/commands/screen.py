"""Lists `screen` among Django's commands. `manage.py screen` itself starts without Django."""

from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from offers.commands import screen


class Command(BaseCommand):
    help = screen.DESCRIPTION
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        screen.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if status := screen.run(Namespace(**options)):
            raise CommandError("The offers were not screened.", returncode=status)
