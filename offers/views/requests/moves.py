"""The pages of a request's moves, after it is submitted."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, View, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted, refusals_as_messages
from offers.forms import requests as forms
from offers.letters.content import Content
from offers.models import Request
from offers.models.workflow import REQUEST_MOVES
from offers.services import worklist
from offers.services.requests import drafting, moves, outcomes, reviewing, sharing, valuing
from offers.views.letter_flow import preview_or_issue
from offers.views.lookups import request_or_404

Page = Callable[[UserRequest, Request], HttpResponse]


def _page_of(name: str) -> Callable[[Page], View]:
    """Only the move's role finds the page. Opening it when the move is not possible says why."""

    def wrap(page: Page) -> View:
        def view(request: UserRequest, reference: str) -> HttpResponse:
            filing = request_or_404(request, reference)
            if request.method != "POST" and (refusal := moves.refusals(filing, request.user)[name]):
                messages.error(request, refusal)
                return redirect(filing)
            return page(request, filing)

        return for_roles(*filter(None, [REQUEST_MOVES[name].role]))(view)

    return wrap


def _button(name: str, service: Callable[..., Request]) -> View:
    def press(request: UserRequest, filing: Request) -> HttpResponse:
        with refusals_as_messages(request):
            service(request=filing, by=request.user)
        return redirect(filing)

    return require_POST(_page_of(name)(press))


start_review = _button("start_review", reviewing.start_review)
resume = _button("resume", reviewing.resume)
withdraw = _button("withdraw", drafting.withdraw)


def _show(request: UserRequest, form: forms.MoveForm, template: str, **more: Any) -> HttpResponse:
    context = {"filing": form.request, "case": form.request.case, "form": form, **more}
    context["requested"] = valuing.requested(form.request).schedule
    return render(request, f"requests/moves/{template}.html", context)


def _plain(
    request: UserRequest, form: forms.MoveForm, template: str, act: Callable[..., object], **more: Any
) -> HttpResponse:
    if form.is_valid():
        with refusals_on(form):
            act(request=form.request, by=request.user)
            messages.success(request, "That is recorded.")
            return redirect(form.request)
    return _show(request, form, template, **more)


def with_letter(
    request: UserRequest,
    form: forms.MoveForm,
    letter: Callable[..., Content],
    issue: Callable[..., object],
    given: Callable[[], dict[str, Any]],
) -> HttpResponse | None:
    filing = form.request
    # A correction is made on purpose, so it stays on its own page.
    goes_on = issue is reviewing.determine and not filing.determination

    def call(service: Callable[..., Any]) -> Any:
        return service(request=filing, version=form.cleaned_data["version"], by=request.user, **given())

    return preview_or_issue(
        request,
        filing.case,
        form,
        compose=lambda: [call(letter)],
        issue=partial(call, issue),
        then=filing.get_absolute_url(),
        onward=partial(worklist.next_request, filing.case, request.user) if goes_on else None,
    )


@_page_of("answer")
def answer(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.AnswerForm(posted(request), request=filing)

    def act(**who: Any) -> None:
        drafting.answer(
            text=form.cleaned_data["answer"], discard_changes=form.cleaned_data.get("discard", False), **who
        )

    return _plain(request, form, "answer", act, question=drafting.question_on(filing))


@_page_of("agree")
def agree(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.MoveForm(posted(request), request=filing)
    return _plain(request, form, "agree", lambda **who: outcomes.agree(**form.cleaned_data, **who))


@_page_of("disagree")
def disagree(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.DisagreementForm(posted(request), request=filing)

    def act(**who: Any) -> None:
        given = form.cleaned_data
        outcomes.disagree(values=form.values(), reasons=given["reasons"], version=given["version"], **who)

    return _plain(request, form, "disagree", act)


@_page_of("refer")
def refer(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.ReferralForm(posted(request), request=filing)
    return _plain(request, form, "refer", lambda **who: outcomes.decide_referral(**form.cleaned_data, **who))


@_page_of("ask")
def ask(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.QuestionForm(posted(request), request=filing)

    def given() -> dict[str, Any]:
        return {name: form.cleaned_data[name] for name in ("question", "answer_by")}

    return with_letter(request, form, reviewing.ask_letter, reviewing.ask, given) or _show(
        request, form, "ask"
    )


@_page_of("deny")
def deny(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.ReasonsForm(posted(request), request=filing)

    def given() -> dict[str, Any]:
        return {"finding": reviewing.Finding(form.cleaned_data["reasons"], denies=True)}

    done = with_letter(request, form, reviewing.determination_letter, reviewing.determine, given)
    return done or _show(request, form, "deny")


@_page_of("commit")
def commit(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.CommitmentForm(posted(request), request=filing)

    def act(**who: Any) -> None:
        outcomes.commit(value=form.values()[0], version=form.cleaned_data["version"], **who)

    return _plain(request, form, "commit", act)


@_page_of("reinstate")
def reinstate(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.ReasonsForm(posted(request), request=filing)
    return _plain(request, form, "reinstate", lambda **who: outcomes.reinstate(**form.cleaned_data, **who))


@for_roles(Role.SELLER)
def share(request: UserRequest, reference: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    if obstacle := sharing.obstacle_to_sharing(filing):
        messages.error(request, obstacle)
        return redirect(filing)
    form = forms.MoveForm(posted(request), request=filing)
    return _plain(request, form, "share", sharing.share, shown=valuing.shared_figures(filing))


@_page_of("record_pjm")
def record_pjm(request: UserRequest, filing: Request) -> HttpResponse:
    form = forms.PjmForm(posted(request), request=filing)
    done = with_letter(
        request, form, outcomes.pjm_letter, outcomes.record_pjm, lambda: {"decision": form.decision()}
    )
    return done or _show(request, form, "pjm")
