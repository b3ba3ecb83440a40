"""A user's own account, and the administrator's rule for two-step login."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts import two_factor
from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.forms import PolicyForm
from msoc_review.accounts.models import Role, TwoFactorRule, User
from msoc_review.core.pages import posted, refusals_as_messages


def account(request: UserRequest) -> HttpResponse:
    context = {
        "enrolled": two_factor.is_enrolled(request.user),
        "required": two_factor.is_required(request.user),
    }
    return render(request, "accounts/account.html", context)


@for_roles(Role.ADMINISTRATOR)
def policy(request: UserRequest) -> HttpResponse:
    form = PolicyForm(posted(request), initial={"two_factor": two_factor.rule()})
    if form.is_valid():
        two_factor.set_rule(new=TwoFactorRule(form.cleaned_data["two_factor"]), by=request.user)
        messages.success(request, "Saved the rule for two-step login.")
        return redirect("users")
    return render(request, "accounts/policy.html", {"form": form})


@require_POST
@for_roles(Role.ADMINISTRATOR)
def reset_two_factor(request: UserRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    with refusals_as_messages(request):
        two_factor.reset(user=user, by=request.user)
        messages.success(
            request, f"{user} is logged out, and can log in with their password alone to set it up again."
        )
    return redirect("users")
