"""A seller's resources in one auction, and what it declares for many of them at once."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import UserRequest, for_roles, sellers_of
from msoc_review.accounts.models import Role, Seller
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import counted, paginate, posted
from offers.forms.offers import CertificationForm, ElectionForm
from offers.models import Auction, Case
from offers.services import declarations, parameters, terms
from offers.views.lookups import cases_or_404

PORTFOLIO_PAGE = 200


def _portfolio_or_404(request: UserRequest, pk: int, reference: str) -> tuple[Auction, Seller]:
    return get_object_or_404(Auction, pk=pk), get_object_or_404(sellers_of(request.user), reference=reference)


def portfolio(request: UserRequest, pk: int, reference: str) -> HttpResponse:
    auction, seller = _portfolio_or_404(request, pk, reference)
    cases = Case.objects.visible_to(request.user).in_full().filter(auction=auction, seller=seller)
    page = paginate(
        request, cases.defer("offer__screening__result").order_by("resource__name"), PORTFOLIO_PAGE
    )
    figures = parameters.current()
    offers = [(case, terms.offer_input(case, terms.filing_seen_by(request.user, case))) for case in page]
    rows = [(case, offer.cap_basis, terms.limits_of(offer, figures)) for case, offer in offers]
    return render(
        request, "offers/portfolio.html", {"auction": auction, "seller": seller, "page": page, "rows": rows}
    )


@for_roles(Role.SELLER)
def declare(request: UserRequest, pk: int, reference: str, what: str) -> HttpResponse:
    auction, seller = _portfolio_or_404(request, pk, reference)
    data = posted(request)
    cases = cases_or_404(request, (data or request.GET).getlist("case"), auction=auction, seller=seller)
    if not cases:
        messages.error(request, "Tick at least one resource first.")
        return redirect("portfolio", pk, reference)
    from_case = "from_case" in request.GET and len(cases) == 1
    answers = data if data and "confirm" in data else None
    form = ElectionForm(answers, auction=auction) if what == "elect" else CertificationForm(answers)
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            if what == "elect":
                changed = declarations.elect(cases=cases, basis=given["basis"], by=request.user)
            else:
                changed = declarations.certify(
                    cases=cases,
                    state_support=given["state_support"],
                    buyer_side_power=given["buyer_side_power"],
                    by=request.user,
                )
            rest = f" {len(cases) - changed} needed no change." if changed < len(cases) else ""
            messages.success(request, f"Recorded for {counted(changed, 'resource')}.{rest}")
            return redirect(cases[0]) if from_case else redirect("portfolio", pk, reference)
    context = {"auction": auction, "seller": seller, "cases": cases, "form": form, "what": what}
    return render(request, "offers/declare.html", context)
