"""The links that let a user choose a password. Each is made when it is needed, and none is stored."""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse

from msoc_review.accounts.models import User


class InvitationTokens(PasswordResetTokenGenerator):
    key_salt = "msoc_review.invitation"


def days_valid() -> int:
    return int(settings.PASSWORD_RESET_TIMEOUT) // 86_400


def invitation(user: User) -> str:
    return f"{settings.SITE_URL}{reverse('invitation', args=[user.pk, InvitationTokens().make_token(user)])}"


def password_reset(user: User) -> str:
    key = [user_pk_to_url_str(user), default_token_generator.make_token(user)]
    return f"{settings.SITE_URL}{reverse('account_reset_password_from_key', args=key)}"
