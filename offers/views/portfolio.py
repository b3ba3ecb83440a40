"""A seller's resources in one auction, and what it declares for many of them at once."""

from typing import NamedTuple

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import UserRequest, for_roles, sellers_of
from msoc_review.accounts.exports import Columns, exported, exported_list
from msoc_review.accounts.models import Role, Seller
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Column, Kind, Listing, figure
from msoc_review.core.pages import counted, posted
from offers.forms.mopr import CertificationForm
from offers.forms.offers import ElectionForm
from offers.models import Auction, Case
from offers.models.workflow import OfferState
from offers.rules import CapBasis
from offers.rules.calendar import Deadline
from offers.rules.limits import Limits
from offers.rules.must_offer import OUTCOMES
from offers.services import certifications, declarations, notices, parameters, sheets, terms, withholding
from offers.views import columns
from offers.views.lookups import cases_or_404

PORTFOLIO_PAGE = 200
_EXPORTED: Columns = {
    "case": "case",
    **{name: f"case.{name}" for name in ("resource", "technology", "zone")},
    "icap_mw": "case.position",
    "mopr": "case.mopr",
    "cap_basis": "basis",
    **{name: f"limits.{name}.value" for name in ("cap", "floor", "competitive")},
    "unverified": "limits.is_unverified",
    "provisional": "limits.is_provisional",
    "offer": lambda row: columns.seen_state(row.case.offer),
    "verdict": lambda row: row.case.offer.verdict if row.case.offer.stands else None,
    "withheld_mw": lambda row: withholding.shortfall(row.case).withheld_mw,
    **{name: f"case.{name}" for name in ("share_mw", "unit_mw")},
}


class _Row(NamedTuple):
    case: Case
    basis: CapBasis
    limits: Limits

    @property
    def mopr(self) -> str:
        if self.case.missed_certifications:
            return "missed"
        if self.case.mopr_reasons:
            return "subject"
        return "no" if self.case.certified_at or not self.case.must_certify else "unknown"


_MOPR = [
    ("missed", "Applies: not certified in time"),
    ("subject", "Applies"),
    ("unknown", "Not on record"),
    ("no", "Does not apply"),
]
_COLUMNS = {
    "resource": Column("Resource", "resource__name"),
    "technology": columns.technology(),
    "zone": Column("Zone", "zone"),
    "icap_mw": figure("MW ICAP", lambda row: row.case.position),
    "mopr": Column("MOPR", lambda row: row.mopr, Kind.RANKED, _MOPR),
    "cap_basis": Column(
        "Cap basis", lambda row: row.basis if row.case.is_capped else None, choices=CapBasis.choices()
    ),
    "cap": figure("Cap", lambda row: row.limits.cap.value),
    "floor": figure("Floor", lambda row: row.limits.floor.value),
    "offer": columns.seen_state_column("Offer"),
    "verdict": Column("Verdict", lambda row: row.case.offer.outcome, Kind.RANKED, list(OUTCOMES.items())),
}
_SELLERS_COLUMNS = _COLUMNS | {"offer": Column("Offer", "offer__state", Kind.RANKED, OfferState.choices)}


def _portfolio_or_404(request: UserRequest, pk: int, reference: str) -> tuple[Auction, Seller]:
    return get_object_or_404(Auction, pk=pk), get_object_or_404(sellers_of(request.user), reference=reference)


def portfolio(request: UserRequest, pk: int, reference: str) -> HttpResponse:
    auction, seller = _portfolio_or_404(request, pk, reference)
    cases = Case.objects.visible_to(request.user).in_full().filter(auction=auction, seller=seller)
    cases, figures = cases.defer("offer__screening__result").order_by("pk"), parameters.current()

    def row(case: Case) -> _Row:
        offer = terms.offer_input(case, terms.filing_seen_by(request.user, case))
        return _Row(case, offer.cap_basis, terms.limits_of(offer, figures))

    with_sales = cases.prefetch_related("resource__sales")
    listing = Listing(
        request,
        cases,
        _SELLERS_COLUMNS if request.user.is_seller else _COLUMNS,
        search=("resource__name", "resource__plant", "=resource__code", "=reference", "=zone"),
        order=["resource"],
        load=lambda keys: {case.pk: row(case) for case in with_sales.filter(pk__in=keys)},
        size=PORTFOLIO_PAGE,
    )
    exports = {
        "offers": (sheets.OFFER_COLUMNS, sheets.offer_rows((each.case for each in listing), request.user)),
        "figures": (sheets.figure_columns(auction), sheets.figure_rows(each.case for each in listing)),
    }
    if (sheet := request.GET.get("sheet", "")) in exports:
        header, rows = exports[sheet]
        cells = sheets.in_order(header, rows)
        export = exported(
            request, f"{sheet}-{auction.start_year}-{auction.kind}", header, cells, seller_id=seller.pk
        )
    else:
        export = exported_list(request, "portfolio", _EXPORTED, listing)
    return export or render(
        request,
        "offers/portfolio.html",
        {
            "auction": auction,
            "seller": seller,
            "notice": notices.issued(auction).filter(seller=seller).first(),
            **listing.context,
        },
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
                changed = certifications.certify(
                    cases=cases,
                    state_support=given["state_support"],
                    buyer_side_power=given["buyer_side_power"],
                    by=request.user,
                )
            rest = f" {len(cases) - changed} needed no change." if changed < len(cases) else ""
            if Case.objects.filter(pk__in=[each.pk for each in cases]).exclude(retracted_answers=[]).exists():
                rest += " A change from yes to no takes effect when a reviewer accepts it."
            messages.success(request, f"Recorded for {counted(changed, 'resource')}.{rest}")
            return redirect(cases[0]) if from_case else redirect("portfolio", pk, reference)
    deadline = Deadline.REQUEST if what == "elect" else Deadline.CERTIFICATION
    context = {"auction": auction, "seller": seller, "cases": cases, "form": form, "what": what}
    context |= {
        "deadline": deadline,
        "first_late": next((each for each in cases if each.is_late_for(deadline)), None),
    }
    return render(request, "offers/declare.html", context)
