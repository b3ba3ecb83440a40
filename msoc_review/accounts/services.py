"""Creating and changing sellers and users. `by` is None for the command line, which is trusted."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import F

from msoc_review.accounts import audit, notifications
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.errors import Refusal


@transaction.atomic
def save_seller(*, seller: Seller, by: User) -> Seller:
    require(by, Role.ADMINISTRATOR)
    verb = "changed" if seller.pk else "created"
    seller.save()
    audit.record(
        by,
        f"seller.{verb}",
        f"{verb.capitalize()} the seller {seller.name}.",
        seller_id=seller.pk,
        data={"name": seller.name, "address": seller.address, "group": seller.group},
    )
    return seller


@transaction.atomic
def save_user(*, user: User, sellers: Sequence[Seller] = (), by: User | None) -> User:
    if by:
        require(by, Role.ADMINISTRATOR)
        if user.pk == by.pk and not (user.is_administrator and user.is_active):
            raise Refusal("You cannot disable yourself or give up your role. Ask another administrator.")
    if user.is_seller and user.is_active and not sellers:
        raise Refusal("Choose at least one seller for this user to act for.")
    if sellers and not user.is_seller:
        raise Refusal(
            "The monitor's staff cannot also act for a seller. Clear the sellers or change the role."
        )
    user.email = user.email.lower()
    if User.objects.filter(email=user.email).exclude(pk=user.pk).exists():
        raise Refusal(f"{user.email} has an account already.")
    if user.pk:
        verb = "changed"
        before = User.objects.get(pk=user.pk)
        if not user.is_active or user.role != before.role or set(before.sellers.all()) - set(sellers):
            notifications.withhold(user)
        user.save(update_fields=["name", "role", "is_active"])
        if not user.is_active:  # Or enabling them again would bring their sessions back.
            User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    else:
        verb = "created"
        user.set_unusable_password()
        user.save()
    user.sellers.set(sellers)
    acts_for = f" for {', '.join(seller.name for seller in sellers)}" if sellers else ""
    summary = f"{verb.capitalize()} the user {user.email}: {user.role}{acts_for}, {user.standing}."
    audit.record(by, f"user.{verb}", summary, internal=True)
    return user
