"""How django-allauth behaves here."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest

from msoc_review.accounts import audit
from msoc_review.accounts.models import User

logger = logging.getLogger(__name__)


class InvitationOnlyAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def format_email_subject(self, subject: str) -> str:
        return f"[MSOC Review] {subject}"

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        try:
            super().send_mail(template_prefix, email, context)
        except OSError as error:  # An error page would tell a stranger that the address has an account.
            logger.warning("A password reset could not be emailed: %s", type(error).__name__)

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        audit.record(user, "user.logged_in", "Logged in.", internal=True)

    def set_password(self, user: User, password: str) -> None:
        super().set_password(user, password)
        audit.record(user, "user.password_changed", "Changed their password.", internal=True)

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **kw: Any
    ) -> None:
        if not message_template.endswith("logged_in.txt"):  # The home page says as much.
            super().add_message(request, level, message_template, *args, **kw)
