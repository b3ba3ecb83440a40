"""The page flow of every move that issues a letter: fill in, preview, issue."""

from collections.abc import Callable, Sequence

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest
from msoc_review.core.forms import refusals_on
from offers.letters.content import Content
from offers.models import Case
from offers.services import letters


def preview_or_issue(
    request: UserRequest,
    case: Case,
    form: forms.Form,
    *,
    compose: Callable[[], Sequence[Content]],
    issue: Callable[[], object],
    then: str,
) -> HttpResponse | None:
    """None when the form itself should be shown."""
    action = request.POST.get("action")
    if form.is_valid() and action != "edit":
        with refusals_on(form):
            if action == "issue":
                issue()
                messages.success(request, "That is recorded, and its letter is being made.")
                return redirect(then)
            contents = [letters.superseding(case, content) for content in compose()]
            return render(
                request, "offers/letter_preview.html", {"case": case, "form": form, "letters": contents}
            )
    return None
