"""The administrator's pages for people and companies, and the page that accepts an invitation."""

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db.models import Case, Count, Q, Value, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts import audit, invitations, links, notifications, services, two_factor
from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.forms import FirstPasswordForm, SellerForm, UserForm
from msoc_review.accounts.models import MailKind, Role, Seller, User
from msoc_review.accounts.seller_access import SellerAccess, seller_access
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Column, Kind, Listing, figure
from msoc_review.core.pages import posted, refusals_as_messages


def _acts_for(user: User) -> str:
    return "; ".join(map(str, user.sellers.all()))


_USERS = {
    "name": Column("Name", "name"),
    "role": Column("Role", "role", choices=Role.choices),
    "acts_for": Column("Acts for", _acts_for),
    "status": Column(
        "Status",
        lambda user: user.standing,
        choices=[(word, word.capitalize()) for word in ("active", "invited", "disabled")],
    ),
    "last_login": Column("Last login", "last_login", Kind.TIME),
}
_SELLERS = {
    "seller": Column("Seller", "name"),
    "address": Column("Address", "address"),
    "users": figure("Users", "user_count"),
    "access": Column("Access", "access", Kind.RANKED, SellerAccess.choices),
    "resources": figure("Resources", "resource_count"),
}
_EVENTS = {
    "at": Column("When", "pk", Kind.TIME),  # The order of writing, which has an index.
    "actor": Column("Who", "actor_name"),
    "summary": Column("What", "summary"),
    "seller": Column("Seller and reference", "seller__name"),
    "audience": Column(
        "Shown to",
        Case(When(Q(internal=True) | Q(seller=None), Value("monitor")), default=Value("seller")),
        choices=[("monitor", "The monitor only"), ("seller", "The seller too")],
    ),
}


@for_roles(Role.ADMINISTRATOR)
def user_list(request: UserRequest) -> HttpResponse:
    users = User.objects.distinct().prefetch_related("sellers")
    listing = Listing(request, users, _USERS, search=["name", "email", "sellers__name"], order=["name"])
    enrolled = set(two_factor.enrolled_users())
    columns: Columns = {
        "name": "name",
        "email": "email",
        "role": "role",
        "acts_for": _acts_for,
        "status": "standing",
        "two_step_login": lambda user: user.pk in enrolled,
        "last_login": "last_login",
    }
    return exported_list(request, "users", columns, listing) or render(
        request, "accounts/users.html", {**listing.context, "enrolled": enrolled}
    )


@for_roles(Role.ADMINISTRATOR)
def user_form(request: UserRequest, pk: int | None = None) -> HttpResponse:
    existing = get_object_or_404(User, pk=pk) if pk is not None else None
    initial = {"role": request.GET["role"]} if "role" in request.GET and not existing else None
    form = UserForm(posted(request), instance=existing, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            sellers = list(form.cleaned_data["sellers"])
            user = services.save_user(user=form.instance, sellers=sellers, by=request.user)
            if existing is None:
                return _invite(request, user)
            messages.success(request, f"Saved {user.name}.")
            return redirect("users")
    return render(
        request,
        "accounts/user_form.html",
        {"form": form, "person": existing, "enrolled": existing and two_factor.is_enrolled(existing)},
    )


@require_POST
@for_roles(Role.ADMINISTRATOR)
def invite_again(request: UserRequest, pk: int) -> HttpResponse:
    with refusals_as_messages(request):
        return _invite(request, get_object_or_404(User, pk=pk))
    return redirect("users")


def _invite(request: UserRequest, user: User) -> HttpResponse:
    link = invitations.new_link(user=user, by=request.user)
    context = {
        "person": user,
        "link": link,
        "failure": notifications.send_link(user, MailKind.INVITATION),
        "delivered": notifications.is_delivered(),
        "days": links.days_valid(),
    }
    return render(request, "accounts/invited.html", context)


@login_not_required
def accept_invitation(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    user = invitations.invited_user(pk, token)
    if user is None:
        return render(request, "accounts/accept.html", {"expired": invitations.EXPIRED}, status=404)
    form = FirstPasswordForm(user, posted(request))
    if form.is_valid():
        with refusals_on(form):
            invitations.accept(user=user, password=form.cleaned_data["new_password1"])
            response: HttpResponse = perform_login(request, user)
            return response
    return render(request, "accounts/accept.html", {"form": form, "person": user})


@for_roles(Role.ADMINISTRATOR)
def seller_list(request: UserRequest) -> HttpResponse:
    sellers = Seller.objects.annotate(
        user_count=Count("users", distinct=True),
        resource_count=Count("resources", distinct=True),
        access=seller_access(),
    )
    listing = Listing(request, sellers, _SELLERS, search=["name", "address", "group"], order=["seller"])
    columns: Columns = {
        "seller": "name",
        "address": "address",
        "users": "user_count",
        "group": "group",
        "access": "access",
    }
    return exported_list(request, "sellers", columns, listing) or render(
        request, "accounts/sellers.html", listing.context
    )


@for_roles(Role.ADMINISTRATOR)
def seller_form(request: UserRequest, reference: str | None = None) -> HttpResponse:
    existing = get_object_or_404(Seller, reference=reference) if reference else None
    form = SellerForm(posted(request), instance=existing)
    if form.is_valid():
        seller = services.save_seller(seller=form.instance, by=request.user)
        messages.success(request, f"Saved {seller.name}.")
        return redirect("sellers")
    return render(request, "accounts/seller_form.html", {"form": form, "seller": existing})


@for_roles(*MONITOR)
def audit_log(request: UserRequest) -> HttpResponse:
    events = audit.events_for(request.user).select_related("seller")
    search = ["summary", "actor_name", "=subject", "seller__name"]
    listing = Listing(request, events, _EVENTS, search=search, order=["-at"])
    columns: Columns = {
        "at": "at",
        "actor": "actor_name",
        "action": "action",
        "summary": "summary",
        "seller": "seller",
        "reference": "subject",
    }
    return exported_list(request, "audit-log", columns, listing) or render(
        request, "accounts/audit.html", listing.context
    )
