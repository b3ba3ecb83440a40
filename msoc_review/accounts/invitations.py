"""An invitation is a link that lets a user with no password choose one. It works once."""

from django.db import transaction

from msoc_review.accounts import audit, links
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal

EXPIRED = "This invitation has been used, replaced or has expired."


@transaction.atomic
def new_link(*, user: User, by: User | None) -> str:
    """Any earlier link stops working."""
    if user.standing != "invited":
        raise Refusal(f"{user.email} is {user.standing}, and so cannot be invited.")
    user.set_unusable_password()
    user.save(update_fields=["password"])
    audit.record(by, "user.invited", f"Invited {user.email}.", internal=True)
    return links.invitation(user)


def invited_user(pk: int, token: str) -> User | None:
    user = User.objects.filter(pk=pk).first()
    is_valid = user and user.standing == "invited" and links.InvitationTokens().check_token(user, token)
    return user if is_valid else None


@transaction.atomic
def accept(*, user: User, password: str) -> None:
    unclaimed = User.objects.filter(pk=user.pk, password=user.password, is_active=True)
    user.set_password(password)
    if not unclaimed.update(password=user.password):
        raise Refusal(EXPIRED)
    audit.record(user, "user.joined", "Accepted their invitation.", internal=True)
