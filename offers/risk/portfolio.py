"""A seller's portfolio run: starting one, its page and its exports."""

from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import UserRequest, for_roles, sellers_of
from msoc_review.accounts.models import Role
from msoc_review.accounts.printout_views import printed
from msoc_review.accounts.printouts import Order
from msoc_review.core.forms import refusals_on
from msoc_review.core.job_model import JobStatus
from msoc_review.core.pages import posted
from msoc_review.core.pdf import pdf_of
from offers.display.tables import as_csv, notes_table
from offers.models import Auction
from offers.risk.forms import lacking_from
from offers.risk.portfolio_forms import PortfolioForm
from offers.risk.portfolio_tables import Report
from simulations.models import History, Run
from simulations.services import runs
from simulations.views.runs import any_run_or_404, logged_send


def _run_or_404(request: UserRequest, reference: str, **conditions: object) -> Run:
    run = any_run_or_404(request, reference, **conditions)
    if not run.is_portfolio:
        raise Http404
    return run


@for_roles(Role.SELLER, Role.REVIEWER)
def start(request: UserRequest, pk: int, reference: str) -> HttpResponse:
    auction, user = get_object_or_404(Auction, pk=pk), request.user
    seller = get_object_or_404(sellers_of(user), reference=reference)
    form = PortfolioForm(posted(request), auction=auction, seller=seller, user=user)
    if form.is_valid():
        with refusals_on(form):
            title = f"Portfolio of {seller}, {auction}"
            return redirect(runs.start(recipe=form.recipe(), title=title, seller_id=seller.pk, by=user))
    earlier = Run.objects.visible_to(user).filter(seller=seller, subject="", recipe__auction_id=auction.pk)
    context = {
        "form": form,
        "auction": auction,
        "seller": seller,
        "runs": earlier.defer("result")[:8],
        "lacking": lacking_from(History.objects.usable().filter(is_shared=True)),
    }
    return render(request, "risk/portfolio_start.html", context)


def page(request: UserRequest, reference: str) -> HttpResponse:
    run = _run_or_404(request, reference)
    return render(request, "risk/portfolio_run.html", {"run": run, "report": Report(run)})


def as_pdf(pk: int) -> bytes:
    run = Run.objects.get(pk=pk)
    return pdf_of("risk/portfolio_run_pdf.html", {"run": run, "report": Report(run)})


def export(request: UserRequest, reference: str, suffix: str) -> HttpResponse:
    run = _run_or_404(request, reference, status=JobStatus.DONE)
    send = partial(logged_send, request, run, f"portfolio-{run.reference}.{suffix}")
    if suffix == "pdf":
        return printed(request, Order(as_pdf, [run.pk], str(run)), send, back=run.get_absolute_url())
    report = Report(run)
    return send(as_csv([*report.tables(), notes_table(report.caveats())]))
