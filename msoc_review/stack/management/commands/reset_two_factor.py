from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from msoc_review.accounts import two_factor
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from msoc_review.stack.base import PlainCommand, require_installation


class Command(PlainCommand):
    help = "Turn off a user's two-step login, for when the only administrator has lost their phone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, *args: Any, email: str, **options: Any) -> None:
        require_installation()
        user = User.objects.filter(email=email.lower()).first()
        if user is None:
            raise CommandError(f"No user has the address {email}.", returncode=2)
        try:
            two_factor.reset(user=user, by=None)
        except Refusal as refusal:
            raise CommandError(str(refusal), returncode=2) from refusal
        self.stdout.write(f"{user.email} can log in with their password alone.")
