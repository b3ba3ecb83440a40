"""Who may see what. An outsider gets 404, which does not even confirm that the thing exists."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, Self, TypeVar

from django.db import models
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase

from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.errors import Refusal

Model = TypeVar("Model", bound=models.Model)
View = Callable[..., HttpResponseBase]
MONITOR = (Role.REVIEWER, Role.ADMINISTRATOR)


class UserRequest(HttpRequest):
    """A request that has passed the login check."""

    user: User


class ScopedQuerySet(models.QuerySet[Model]):
    """For models that belong to a seller. Views reach them through `visible_to` only."""

    seller_path: ClassVar[str]
    hidden_from_monitor: ClassVar[models.Q | None] = None
    hidden_from_sellers: ClassVar[models.Q | None] = None

    def visible_to(self, user: User) -> Self:
        if user.is_monitor:
            return self.exclude(self.hidden_from_monitor) if self.hidden_from_monitor else self.all()
        own = self.filter(**{f"{self.seller_path}__in": user.sellers.all()})
        return own.exclude(self.hidden_from_sellers) if self.hidden_from_sellers else own


def sellers_of(user: User) -> models.QuerySet[Seller]:
    return Seller.objects.all() if user.is_monitor else user.sellers.all()


def for_roles(*roles: Role) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: UserRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if request.user.role not in roles:
                raise Http404
            return view(request, *args, **kwargs)

        return guarded

    return guard


def require(user: User, *roles: Role, seller_id: int | None = None) -> None:
    """The services' own check, so that no caller can skip it."""
    if not user.is_active or user.role not in roles:
        allowed = " or ".join(f"{role.label.lower()}s" for role in roles)
        raise Refusal(f"Only {allowed} can do this.")
    if user.is_seller and not (seller_id and user.sellers.filter(pk=seller_id).exists()):
        raise Refusal("You do not act for this seller.")
