"""Lists the offline commands among Django's. `manage.py` itself starts them without Django."""

from argparse import ArgumentParser, Namespace
from types import ModuleType
from typing import Any

from django.core.management.base import BaseCommand, CommandError


def command_for(module: ModuleType) -> type[BaseCommand]:
    class Command(BaseCommand):
        help = module.DESCRIPTION
        requires_system_checks = []

        def add_arguments(self, parser: ArgumentParser) -> None:
            module.add_arguments(parser)

        def handle(self, *args: Any, **options: Any) -> None:
            if status := module.run(Namespace(**options)):
                raise CommandError("The job did not run.", returncode=status)

    return Command
