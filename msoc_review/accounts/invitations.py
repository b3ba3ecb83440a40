"""An invitation is a link that lets a user with no password choose one. It works once."""

import logging

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse

from msoc_review.accounts import audit
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal

logger = logging.getLogger(__name__)
EXPIRED = "This invitation has been used, replaced or has expired."


class _Tokens(PasswordResetTokenGenerator):
    key_salt = "msoc_review.invitation"


def days_valid() -> int:
    return int(settings.PASSWORD_RESET_TIMEOUT) // 86_400


@transaction.atomic
def new_link(*, user: User, by: User | None) -> str:
    """Any earlier link stops working."""
    if user.standing != "invited":
        raise Refusal(f"{user.email} is {user.standing}, and so cannot be invited.")
    user.set_unusable_password()
    user.save(update_fields=["password"])
    audit.record(by, "user.invited", f"Invited {user.email}.", internal=True)
    return f"{settings.SITE_URL}{reverse('invitation', args=[user.pk, _Tokens().make_token(user)])}"


def send(user: User, link: str) -> bool:
    body = render_to_string("accounts/invitation.txt", {"user": user, "link": link, "days": days_valid()})
    try:
        send_mail("[MSOC Review] Your invitation", body, None, [user.email])
    except OSError as error:
        logger.warning("An invitation could not be emailed: %s", type(error).__name__)
        return False
    return True


def invited_user(pk: int, token: str) -> User | None:
    user = User.objects.filter(pk=pk).first()
    return user if user and user.standing == "invited" and _Tokens().check_token(user, token) else None


@transaction.atomic
def accept(*, user: User, password: str) -> None:
    unclaimed = User.objects.filter(pk=user.pk, password=user.password, is_active=True)
    user.set_password(password)
    if not unclaimed.update(password=user.password):
        raise Refusal(EXPIRED)
    audit.record(user, "user.joined", "Accepted their invitation.", internal=True)
