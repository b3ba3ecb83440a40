"""The competitive offer explorer. It takes costs, so they are posted and never go in an address."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.charts import data_url
from msoc_review.core.errors import Refusal
from msoc_review.core.forms import refusals_on, typed
from msoc_review.core.pages import posted
from msoc_review.core.templatetags.ui import money, percent
from offers.analyses.charts import level_chart, risks_chart
from offers.analyses.forms import ExplorerForm
from offers.display.tables import Column, Table, count, price, steps_table
from offers.models import Case, Request
from offers.models.workflow import REQUEST_MOVES
from offers.rules.analyses.competitive_offer import (
    RISKS,
    Level,
    Premium,
    capacity_or_energy_only,
    risk_premium,
)
from offers.rules.building_blocks import OfferSheet, in_lda, stop_loss
from offers.rules.derivations import StoredDerivation
from offers.rules.inputs import MAX_DAILY_PRICE
from offers.rules.money import ZERO, to_cents
from offers.rules.requests.lines import CPQR, Method
from offers.rules.vocabulary import Regime
from offers.services.requests import drafting, valuing
from offers.views.downloads import exported_tables
from offers.views.lookups import request_or_404

# The explorer's name for each item of a request's CPQR.
_CARRIED = {
    "expected_performance": "performance",
    "balancing_ratio": "balancing_ratio",
    "expected_hours": "hours",
    "bonus_ratio": "bonus_ratio",
}
_MARKET = ("regime", "net_cone", "days", "stop_loss")
_NOTE_OPENING = "From the offer explorer:"


def explore(request: UserRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    if request.user.is_seller:
        editable = Request.objects.visible_to(request.user).filter(
            state__in=REQUEST_MOVES["edit"].sources,
            method__in=[method for method in Method if method.takes_cpqr],
            case__in=Case.objects.open(),
        )
        context["requests"] = editable.select_related("case__resource", "case__auction")[:100]
    return _page(request, ExplorerForm(posted(request), initial={}), context)


@for_roles(Role.SELLER)
def for_request(request: UserRequest, reference: str) -> HttpResponse:
    filing = request_or_404(request, reference)
    if not filing.kind.takes_cpqr:
        raise Http404
    market, own, data = _market(filing), _expected_values(filing), posted(request)
    lacking = [name for name in _MARKET if name not in market]
    # The example's rates must not pass for the year's.
    blanks = {name: "" for name in lacking if name in ExplorerForm.EXAMPLE}
    settled = {**blanks, **_unit(filing), "version": filing.edit_version}
    if data and not data.get("version"):  # It comes from the explorer's own page, with what was typed there.
        data = data.copy()
        for name, value in settled.items():
            data[name] = typed(value) if isinstance(value, Decimal) else str(value)
    form = ExplorerForm(data, initial={"net_acr": ZERO, **market, **own, **settled}, locked=tuple(market))
    for name in lacking:
        form.ask_for(name)
    if "carry" in request.POST and form.is_valid():
        with refusals_on(form):
            values = {CPQR.key: _cpqr_line(form, filing)}
            drafting.save_lines(
                request=filing, values=values, version=form.cleaned_data["version"], by=request.user
            )
            messages.success(request, "The draft's CPQR now holds these expected values and their premium.")
            return redirect("request_step", reference, "cpqr")
    return _page(request, form, {"filing": filing})


def _cpqr_line(form: ExplorerForm, filing: Request) -> dict[str, str]:
    """The seller's own note is kept, with the extremes below it, which the request has no fields for."""
    given, premium, extreme = form.cleaned_data, _premium(form), form.scenario("extreme_")
    if premium.amount > MAX_DAILY_PRICE:
        raise Refusal(f"A request takes a premium of at most {money(MAX_DAILY_PRICE)}.")
    earlier = filing.working_claim.text(CPQR, "note").splitlines()
    basis = (
        f"{_NOTE_OPENING} {percent(given['risk_cost'])} of the risks at H {typed(extreme.hours)}, "
        f"B {typed(extreme.balancing_ratio)}, A {typed(extreme.performance)} and a bonus rate of "
        f"{percent(extreme.bonus_ratio)} of the charge rate, with a stop-loss of {money(given['stop_loss'])}."
    )
    return {
        **{item: typed(given[name]) for item, name in _CARRIED.items()},
        "basis": "formula",
        "risk_premium": str(premium.amount),
        "note": "\n".join([*(line for line in earlier if not line.startswith(_NOTE_OPENING)), basis]),
    }


def _market(filing: Request) -> dict[str, Any]:
    """What the request's delivery year and LDA settle, as far as it is on file."""
    resource, figures, _ = valuing.terms_of(filing.case)
    sheet = OfferSheet(resource, figures)
    by_rto = sheet.rule("rate_net_cone") == "rto"
    net_cone = (
        sheet.published("net_cone_icap", "RTO") if by_rto else in_lda(sheet, "net_cone_icap", resource.place)
    )
    limit = stop_loss(sheet, resource.place).value
    found = {
        "regime": sheet.rule("cap_regime"),
        "net_cone": net_cone.value,
        "days": sheet.published("rate_days").value,
        "stop_loss": limit and to_cents(limit),
    }
    return {name: value for name, value in found.items() if value is not None}


def _expected_values(filing: Request) -> dict[str, Decimal]:
    found = {name: filing.working_claim.number(CPQR, item) for item, name in _CARRIED.items()}
    return {name: value for name, value in found.items() if value is not None}


def _unit(filing: Request) -> dict[str, Decimal]:
    claim, case = filing.working_claim, filing.case
    resource, figures, _ = valuing.terms_of(case)
    net_acr = valuing.valuation(case, claim).net_acr
    factor = OfferSheet(resource, figures).factor().value or 1
    found = {
        "net_acr": net_acr and round(net_acr, 6),
        "ucap_mw": round(case.share_mw * factor, 3) or None,
    }
    return {name: value for name, value in found.items() if value is not None}


def _premium(form: ExplorerForm) -> Premium:
    return risk_premium(form.outlook(), form.scenario("extreme_"), form.cleaned_data["risk_cost"])


def _remarks(level: Level, regime: Regime) -> str:
    case = ["High ACR" if level.is_high_acr else "Low ACR"] if regime is Regime.NET_CONE_B else []
    return "; ".join(case + ["Stop-loss binds"] * level.is_stopped)


def _result(premium: Premium) -> Table:
    rows: list[list[Any]] = [
        ["Competitive level, at expected values", premium.expected.derivation.value],
        ["Risk premium", premium.amount],
        ["Competitive offer, with the premium", premium.offer],
        ["Expected net charges", to_cents(premium.expected.charges)],
        ["CPQR: expected net charges and the premium", premium.cpqr],
    ]
    return Table("Result", [Column("Quantity"), price("$/MW-day UCAP")], rows)


def _page(request: UserRequest, form: ExplorerForm, context: dict[str, Any]) -> HttpResponse:
    context["form"] = form
    if not set(form.errors) & set(form.fields):
        outlook, premium = form.outlook(), _premium(form)
        choice = capacity_or_energy_only(outlook, form.cleaned_data["ucap_mw"])
        risks = Table(
            "Risks",
            [
                Column("Risk"),
                count("Expected"),
                count("Extreme"),
                price("Level at the extreme"),
                price("Rise in the level"),
                Column("Remarks"),
            ],
            [
                [
                    risk.name,
                    getattr(outlook.expected, field),
                    risk.extreme,
                    to_cents(risk.level.exact),
                    to_cents(risk.amount),
                    _remarks(risk.level, outlook.regime),
                ]
                for field, risk in zip(RISKS, premium.risks, strict=True)
            ],
        )
        derivations = {
            "Competitive level": premium.expected.derivation,
            "Capacity or energy only": choice.derivation,
            "Risk premium": premium.derivation,
            **{f"{risk.name}, the level": risk.level.derivation for risk in premium.risks},
        }
        steps = {title: StoredDerivation.of(each).steps for title, each in derivations.items()}
        tables = [_result(premium), risks, *map(steps_table, steps, steps.values())]
        if export := exported_tables(request, "competitive-offer", tables):
            return export
        context |= {
            "premium": premium,
            "choice": choice,
            "risks": risks if any(row[-1] for row in risks.rows) else risks.without("Remarks"),
            "steps": steps,
            "counts_earnings": outlook.regime is Regime.NET_CONE_B,
            "level_chart": data_url(level_chart(outlook)),
            "risks_chart": data_url(risks_chart(premium)),
        }
    return render(request, "analyses/explorer.html", context)
