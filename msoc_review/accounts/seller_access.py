"""Whether anybody can log in for a seller."""

from django.db.models import Case, Exists, OuterRef, TextChoices, Value, When

from msoc_review.accounts.models import User
from msoc_review.accounts.notifications import reachable


class SellerAccess(TextChoices):
    ACTIVE = "active"
    INVITED = "invited"
    NOBODY = "nobody"


def seller_access() -> Case:
    """For a query of sellers."""
    own = {"sellers": OuterRef("pk")}
    return Case(
        When(Exists(reachable().filter(**own)), Value(SellerAccess.ACTIVE)),
        When(Exists(User.objects.filter(is_active=True, **own)), Value(SellerAccess.INVITED)),
        default=Value(SellerAccess.NOBODY),
    )
