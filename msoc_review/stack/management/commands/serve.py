import sys
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.stack import layout
from msoc_review.stack.command import StackCommand
from msoc_review.stack.layout import Layout
from offers import demo


class Command(StackCommand):
    help = "Start the site for real filings."

    def add_arguments(self, parser: CommandParser) -> None:
        layout.add_arguments(parser)
        super().add_arguments(parser)

    def layout(self, options: dict[str, Any]) -> Layout:
        return layout.from_options(options)

    def prepare(self) -> list[str]:
        if demo.is_loaded():
            raise Refusal(
                f"This installation ({settings.DATA_DIR}) holds demo data, so it is not for real filings. "
                "Set MSOC_DATA_DIR to another folder, and DATABASE_URL to another database if you use it."
            )
        if any(user.standing == "active" for user in User.objects.filter(role=Role.ADMINISTRATOR)):
            return []
        program = "python3 manage.py" if Path(sys.argv[0]).name == "manage.py" else "msoc-review"
        return [
            "\nNo administrator can log in yet. In another terminal with the same environment, run:",
            f"    {program} invite_admin EMAIL",
        ]
