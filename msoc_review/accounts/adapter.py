"""How django-allauth behaves here."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest

from msoc_review.accounts import audit, notifications
from msoc_review.accounts.models import MailKind, User


class InvitationOnlyAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        # allauth's link follows the request's Host. The worker sends ours: a wait for the mail server here
        # would tell a stranger that the address has an account.
        notifications.owe_link(user, MailKind.PASSWORD_RESET)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's key includes the request's Host, so each spelling of that would get its own count."""
        return str(credentials.get("email", credentials.get("username", ""))).lower()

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
