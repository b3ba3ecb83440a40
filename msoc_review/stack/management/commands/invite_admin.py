from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.core.validators import validate_email

from msoc_review.accounts import invitations, services
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.stack.base import PlainCommand, require_installation


class Command(PlainCommand):
    help = "Create an administrator, and print the link at which they choose a password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--name", default="Administrator")

    def handle(self, *args: Any, email: str, name: str, **options: Any) -> None:
        require_installation(signs_links=True)
        try:
            validate_email(email)
            user = User.objects.filter(email=email.lower(), role=Role.ADMINISTRATOR).first()
            user = user or services.save_user(
                user=User(email=email, name=name, role=Role.ADMINISTRATOR), by=None
            )
            self.stdout.write(invitations.new_link(user=user, by=None))
        except ValidationError as error:
            raise CommandError(f"{email} is not an email address.", returncode=2) from error
        except Refusal as refusal:
            raise CommandError(str(refusal), returncode=2) from refusal
