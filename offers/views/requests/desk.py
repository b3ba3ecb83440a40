"""What the form of a review is posted to: as it is typed, to save it, and to determine the request."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.errors import Refusal
from msoc_review.core.forms import refusals_on
from offers.forms.desk import DeskForm
from offers.forms.requests import DeterminationForm
from offers.models import Request
from offers.services.requests import moves, review_drafts, reviewing, valuing
from offers.views.lookups import request_or_404
from offers.views.requests import desk_lines
from offers.views.requests.moves import with_letter
from offers.views.requests.page import render_request


def _open(request: UserRequest, filing: Request) -> HttpResponse:
    if refusal := moves.refusals(filing, request.user)[reviewing.working_move(filing)]:
        messages.error(request, refusal)
        return redirect(filing)
    return render_request(request, filing, correcting=True)


def _as_typed(request: UserRequest, form: DeskForm) -> HttpResponse:
    filing = form.request
    try:
        review_drafts.keep(request=filing, typed=form.unsaved(filing), by=request.user)
    except Refusal:
        return HttpResponse(status=409)
    context = {"filing": filing, "desk": desk_lines.outcome(form.proposal(), form)}
    return render(request, "requests/desk/update.html", context)


def _saved(request: UserRequest, form: DeskForm) -> Request | None:
    """Whether or not it can be saved, what was typed is kept."""
    filing, user, saved = form.request, request.user, None
    with refusals_on(form):
        if form.is_valid():
            version = form.cleaned_data["version"]
            saved = reviewing.save_review(request=filing, changes=form.changes, version=version, by=user)
    with suppress(Refusal):
        typed = form.unsaved(saved or filing)
        if saved:
            typed = {name: text for name, text in typed.items() if name in form.FINDING}
        review_drafts.keep(request=filing, typed=typed, by=user)
    return saved


@for_roles(Role.REVIEWER)
def change_lines(request: UserRequest, reference: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    if request.method != "POST":
        return _open(request, filing)
    if "discard" in request.POST:
        review_drafts.discard(request=filing, by=request.user)
        return redirect(filing)
    form = DeskForm(request.POST, request=filing)
    if request.headers.get("HX-Request"):
        return _as_typed(request, form)
    if not _saved(request, form):
        return render_request(request, filing, form=form)
    messages.success(request, "Saved. Other reviewers can see your changes, and the seller cannot.")
    return redirect("request_determine" if "determine" in request.POST else "request", filing.reference)


@for_roles(Role.REVIEWER)
def determine(request: UserRequest, reference: str) -> HttpResponse:
    """The review's form comes here for the preview, and the preview's own to issue the letter."""
    filing, given = request_or_404(request, reference), request.POST.copy()
    if request.method != "POST":
        return _open(request, filing)
    if "desk" in given:
        desk = DeskForm(request.POST, request=filing)
        if not (saved := _saved(request, desk)):
            return render_request(request, filing, form=desk)
        filing, given["version"] = saved, str(saved.review_version)
    comparison = valuing.comparison(filing, filing.changes)
    if given.get("confirmed") == desk_lines.confirmation(reviewing.favourable_changes(filing, comparison)):
        given["favours_seller"] = "on"
    form = DeterminationForm(given, request=filing, comparison=comparison)
    letter, issue = reviewing.determination_letter, reviewing.determine
    if done := with_letter(request, form, letter, issue, lambda: {"finding": form.finding()}):
        return done
    refused = [str(error) for errors in form.errors.values() for error in errors]
    return render_request(request, filing, correcting=True, refused=refused)
