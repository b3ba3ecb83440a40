"""Starting a run, and uploading history."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted
from offers.models import Case, live_request
from offers.risk import inputs
from offers.risk.forms import HistoryForm, RatesForm, RunForm
from offers.rules import DeliveryYear, Technology
from offers.rules.requests.lines import FACTOR
from offers.rules.simulation_inputs import Rates, outage_class_of, rates_for
from offers.services.assumptions import Assumed, factor_of
from offers.views.lookups import case_or_404
from simulations.engine import Settings
from simulations.models import UNIT_KINDS, History, HistoryKind, Run
from simulations.recipe import DRAWN, has_own_output, model_of
from simulations.services import histories, runs
from simulations.views.runs import run_or_404

_RATES = ("charge_rate", "stop_loss", "rate_days")


def _for_case(request: UserRequest, case: Case, usual: inputs.UsualInputs) -> dict[str, Any]:
    filing = live_request(case, "cap") or live_request(case, "floor")
    claim = filing and (filing.working_claim if request.user.is_seller else filing.filed_claim)
    factor = factor_of(case, claim.number(FACTOR, "ucap_factor") if claim else None)
    record = usual.unit_record(case)
    return {
        "title": f"{case.resource.name}, {case.auction}",
        "record": record and record.reference,
        "outage_class": outage_class_of(Technology(case.technology)),
        "ucap_factor": factor,
        "ucap_mw": round(inputs.ucap_behind(record, case, factor), 3) if factor else None,
    }


def _as_assumed(assumed: Assumed, rates: Rates | None) -> dict[str, Any]:
    """A reviewer's trial starts from the auction's assumptions."""
    names = ("method", "performance", "extreme", "percentile", "risk_cost", "tax_rate")
    bonus_rate = assumed.bonus_rate(float(rates.charge_rate)) if rates and rates.charge_rate else None
    return {name: getattr(assumed.stored, name) for name in names} | {
        "bonus_rate": None if bonus_rate is None else Decimal(str(bonus_rate)),
        "leave_out": assumed.leave_out,
    }


def _like(run: Run) -> dict[str, Any]:
    recipe = run.recipe
    values = {**recipe, **recipe["settings"], "title": run.title, "record": None, "profile": None}
    values["performance"] = "slides" if model_of(recipe) == DRAWN else model_of(recipe)
    if not has_own_output(recipe):
        values["available_output"] = None
    for kind, source in recipe["sources"].items():
        is_of_class = kind == HistoryKind.PROFILE and HistoryKind.WEATHER in recipe["sources"]
        values["record" if kind in UNIT_KINDS or is_of_class else kind] = source["reference"]
    return {
        name: round(Decimal(str(value)), 6) if isinstance(value, float) else value
        for name, value in values.items()
    }


def _notes(settings: Settings, rates: Rates, assumed_bra_price: Decimal | None) -> list[str]:
    """What a reader of the result cannot tell from the figures."""

    def is_kept(used: float | None, filled_in: Decimal | None) -> bool:
        return filled_in is not None and used == float(filled_in)

    has_rate, has_limit = (
        is_kept(settings.charge_rate, rates.charge_rate),
        is_kept(settings.stop_loss, rates.stop_loss),
    )
    notes = {
        inputs.PROVISIONAL_NOTE: rates.is_provisional and (has_rate or has_limit),
        inputs.assumed_price_note(assumed_bra_price): has_limit and assumed_bra_price is not None,
        "The charge rate is not the one on file for the delivery year.": rates.charge_rate is not None
        and not has_rate,
        "The stop-loss is not the one on file for the delivery year.": rates.stop_loss is not None
        and not has_limit,
    }
    return [note for note, applies in notes.items() if applies]


@for_roles(Role.SELLER, Role.REVIEWER)
def start(request: UserRequest, reference: str | None = None) -> HttpResponse:
    case = case_or_404(request, reference) if reference else None
    known = {"delivery_year": str(case.auction.delivery_year), "zone": case.zone} if case else {}
    usual = inputs.UsualInputs()
    assumed = usual.assumed(case.auction) if case and request.user.is_reviewer else None
    price = {"assumed_bra_price": assumed.bra_price(case.place)} if case and assumed else {}
    rates_form = RatesForm({**price, **request.GET.dict(), **known}, auto_id="rates_%s")
    asked = rates_form.cleaned_data if rates_form.is_valid() else {}
    zone = asked.get("zone", "")
    weather, emergencies = usual.weather(zone), usual.emergencies()
    initial = {
        "zone": zone,
        "weather": weather and weather.reference,
        "emergencies": emergencies and emergencies.reference,
    }
    rates = None
    if asked.get("delivery_year") and zone:
        rates = rates_for(
            usual.parameters,
            DeliveryYear(asked["delivery_year"]),
            case.place if case else zone,
            asked["assumed_bra_price"],
        )
        initial |= {
            "charge_rate": rates.charge_rate,
            "stop_loss": rates.stop_loss,
            "rate_days": rates.rate_days or 365,
        }
    initial |= _for_case(request, case, usual) if case else {}
    initial |= _as_assumed(assumed, rates) if assumed else {}
    like, retired = request.GET.get("like", ""), []
    if like.replace("-", "").isalnum() and (earlier := run_or_404(request, like)).recipe:
        # "Fill in" was pressed if the address has its field, and then its rates outrank the earlier run's.
        asked_for = {"zone", *_RATES} if rates and "assumed_bra_price" in request.GET else set()
        initial |= {name: value for name, value in _like(earlier).items() if name not in asked_for}
        used = [source["reference"] for source in earlier.recipe["sources"].values()]
        retired = list(History.objects.visible_to(request.user).filter(reference__in=used, is_retired=True))
    form = RunForm(
        posted(request), user=request.user, seller_id=case.seller_id if case else None, initial=initial
    )
    if form.is_valid() and form.recipe:
        with refusals_on(form):
            subject, title = case.reference if case else "", form.cleaned_data["title"]
            notes = _notes(form.recipe.settings, rates, asked["assumed_bra_price"]) if rates else []
            if case and not form.cleaned_data["profile"]:
                notes += inputs.record_notes(form.cleaned_data["record"], case)
            return redirect(
                runs.start(
                    recipe=replace(form.recipe, notes=[*notes, *form.recipe.notes]),
                    title=title,
                    seller_id=form.seller_id,
                    subject=subject,
                    by=request.user,
                )
            )
    return render(
        request,
        "risk/start.html",
        {"case": case, "form": form, "rates_form": rates_form, "rates": rates, "retired": retired},
    )


def upload_history(request: UserRequest, kind: str) -> HttpResponse:
    if kind not in HistoryKind.values or (kind in UNIT_KINDS and request.user.is_administrator):
        raise Http404
    data = [request.POST, request.FILES] if request.method == "POST" else []
    form = HistoryForm(*data, kind=kind, user=request.user, initial={"resource": request.GET.get("resource")})
    if form.is_valid():
        with refusals_on(form):
            return redirect(
                histories.upload(
                    history=form.history(), uploads=form.cleaned_data["uploads"], by=request.user
                )
            )
    return render(request, "risk/upload.html", {"form": form, "kind": HistoryKind(kind)})
