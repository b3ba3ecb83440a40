"""The page flow of every move that issues a letter: fill in, preview, issue."""

from collections.abc import Callable, Sequence

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html

from msoc_review.accounts.access import UserRequest
from msoc_review.core.forms import refusals_on
from offers.letters.content import Content
from offers.models import Case, Request
from offers.services import letters


def preview_or_issue(
    request: UserRequest,
    case: Case,
    form: forms.Form,
    *,
    compose: Callable[[], Sequence[Content]],
    issue: Callable[[], object],
    then: str,
    onward: Callable[[], Case | Request | None] | None = None,
) -> HttpResponse | None:
    """None when the form itself should be shown. `onward` finds the next one to decide, once this is."""
    action = request.POST.get("action")
    if form.is_valid() and action != "edit":
        with refusals_on(form):
            if action == "issue":
                issue()
                if following := onward and onward():
                    said = '<a href="{}">{}</a> is decided, and its letter is being made. This one is next.'
                    messages.success(request, format_html(said, then, case.resource))
                    return redirect(following)
                messages.success(request, "That is recorded, and its letter is being made.")
                return redirect(then)
            contents = [letters.superseding(case, content) for content in compose()]
            return render(
                request, "offers/letter_preview.html", {"case": case, "form": form, "letters": contents}
            )
    return None
