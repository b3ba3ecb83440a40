"""Two-step login by TOTP: who must use it, and holding them to that."""

from collections.abc import Callable
from typing import Any

from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Policy, Role, TwoFactorRule, User
from msoc_review.core.errors import Refusal

_OPEN_WHILE_ENROLLING = {
    "mfa_activate_totp",
    "account_reauthenticate",
    "account_logout",
    "healthz",
    # Setting it up takes the password, which may have been forgotten.
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key",
}


def rule() -> TwoFactorRule:
    return TwoFactorRule(
        Policy.objects.values_list("two_factor", flat=True).first() or TwoFactorRule.OPTIONAL
    )


def is_required(user: User) -> bool:
    current = rule()
    return current == TwoFactorRule.EVERYONE or (current == TwoFactorRule.MONITOR and user.is_monitor)


def enrolled_users() -> Any:
    return Authenticator.objects.filter(type=Authenticator.Type.TOTP).values_list("user", flat=True)


def is_enrolled(user: User) -> bool:
    return bool(enrolled_users().filter(user=user).exists())


@transaction.atomic
def set_rule(*, new: TwoFactorRule, by: User) -> None:
    require(by, Role.ADMINISTRATOR)
    Policy.objects.update_or_create(pk=1, defaults={"two_factor": new})
    audit.record(by, "policy.changed", f"Set two-step login to: {new.label.lower()}.", internal=True)


@transaction.atomic
def reset(*, user: User, by: User | None) -> None:
    """For a lost phone. Whoever has it is logged out too. `by` is None for the command line."""
    if by:
        require(by, Role.ADMINISTRATOR)
        if by == user:
            raise Refusal("You cannot reset your own two-step login. Ask another administrator.")
    if not Authenticator.objects.filter(user=user).delete()[0]:
        raise Refusal(f"{user.email} has not set up two-step login.")
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    audit.record(by, "user.two_factor_reset", f"Reset the two-step login of {user.email}.", internal=True)


def record_change(verb: str) -> Callable[..., None]:
    def record(*, user: User, authenticator: Authenticator, **_: Any) -> None:
        if authenticator.type == Authenticator.Type.TOTP:
            audit.record(user, f"user.two_factor_{verb}", f"Turned {verb} two-step login.", internal=True)

    return record


class Adapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "The administrator requires two-step login, so it stays on.",
        "incorrect_code": "That code is wrong, used or out of date. Wait for the next one and try again.",
    }

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not is_required(authenticator.user)


class EnrolmentMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        user, match = request.user, request.resolver_match
        if not isinstance(user, User) or (match and match.url_name in _OPEN_WHILE_ENROLLING):
            return None
        return redirect("mfa_activate_totp") if is_required(user) and not is_enrolled(user) else None
