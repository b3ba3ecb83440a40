"""The administrator's pages for people and companies, and the page that accepts an invitation."""

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts import audit, invitations, notifications, services, two_factor
from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.forms import FirstPasswordForm, SearchForm, SellerForm, UserForm
from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import paginate, posted, refusals_as_messages


@for_roles(Role.ADMINISTRATOR)
def user_list(request: UserRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    text = search.text
    matches = Q(name__icontains=text) | Q(email__icontains=text) | Q(sellers__name__icontains=text)
    users = User.objects.filter(matches).distinct().prefetch_related("sellers")
    enrolled = set(two_factor.enrolled_users())
    columns: Columns = {
        "name": "name",
        "email": "email",
        "role": "role",
        "acts_for": lambda user: "; ".join(map(str, user.sellers.all())),
        "status": "standing",
        "two_step_login": lambda user: user.pk in enrolled,
        "last_login": "last_login",
    }
    return exported_list(request, "users", columns, users) or render(
        request,
        "accounts/users.html",
        {"search": search, "page": paginate(request, users), "enrolled": enrolled},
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
        "sent": invitations.send(user, link),
        "delivered": notifications.is_delivered(),
        "days": invitations.days_valid(),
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
    search = SearchForm(request.GET)
    sellers = Seller.objects.filter(name__icontains=search.text).annotate(user_count=Count("users"))
    page = paginate(request, sellers.order_by("name"))
    columns: Columns = {"seller": "name", "address": "address", "users": "user_count", "group": "group"}
    return exported_list(request, "sellers", columns, page.paginator.object_list) or render(
        request, "accounts/sellers.html", {"search": search, "page": page}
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
    search = SearchForm(request.GET)
    events = audit.events_for(request.user).select_related("seller")
    if text := search.text:
        events = events.filter(
            Q(summary__icontains=text)
            | Q(actor_name__icontains=text)
            | Q(subject__iexact=text)
            | Q(seller__name__icontains=text)
        )
    columns: Columns = {
        "at": "at",
        "actor": "actor_name",
        "action": "action",
        "summary": "summary",
        "seller": "seller",
        "reference": "subject",
    }
    return exported_list(request, "audit-log", columns, events.iterator(2000)) or render(
        request, "accounts/audit.html", {"search": search, "page": paginate(request, events)}
    )
