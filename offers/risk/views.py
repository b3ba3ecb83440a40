"""Starting a run, uploading history, and making a run's result a request's CPQR."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted, refusals_as_messages
from msoc_review.core.templatetags.ui import money
from offers.models import Case, Request, live_request
from offers.models.workflow import RequestState
from offers.risk import inputs, jobs
from offers.risk.forms import HistoryForm, RatesForm, RunForm
from offers.rules import DeliveryYear, Technology
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import CPQR, FACTOR
from offers.rules.simulation_inputs import Rates, outage_class_of, rates_for
from offers.services.requests import drafting, reviewing, valuing
from offers.views.lookups import case_or_404, request_or_404
from simulations.engine import Settings
from simulations.models import UNIT_KINDS, History, HistoryKind, Run
from simulations.services import histories, runs
from simulations.views.runs import run_or_404

_RATES = ("charge_rate", "stop_loss", "rate_days")


def _for_case(request: UserRequest, case: Case, usual: inputs.UsualInputs) -> dict[str, Any]:
    filing = live_request(case, "cap") or live_request(case, "floor")
    claim = filing and (filing.working_claim if request.user.is_seller else filing.filed_claim)
    factor = inputs.factor_of(case, claim.number(FACTOR, "ucap_factor") if claim else None)
    record = usual.unit_record(case)
    return {
        "title": f"{case.resource.name}, {case.auction}",
        "record": record and record.reference,
        "outage_class": outage_class_of(Technology(case.technology)),
        "ucap_factor": factor,
        "ucap_mw": round(case.unit_mw * factor, 3) if factor else None,
    }


def _like(run: Run) -> dict[str, Any]:
    recipe = run.recipe
    values = {**recipe, **recipe["settings"], "title": run.title, "record": None, "profile": None}
    if recipe["ucap_factor"] and values["available_output"] == 1 / recipe["ucap_factor"]:
        values["available_output"] = None
    for kind, source in recipe["sources"].items():
        values["record" if kind in UNIT_KINDS else kind] = source["reference"]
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
        f"The stop-loss was filled in with an assumed BRA price of {money(assumed_bra_price)}.": has_limit
        and assumed_bra_price is not None,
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
    rates_form = RatesForm({**request.GET.dict(), **known}, auto_id="rates_%s")
    asked = rates_form.cleaned_data if rates_form.is_valid() else {}
    usual, zone = inputs.UsualInputs(), asked.get("zone", "")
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
            return redirect(
                runs.start(
                    recipe=replace(form.recipe, notes=notes),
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


@require_POST
@for_roles(Role.SELLER, Role.REVIEWER)
def adopt(request: UserRequest, reference: str, run: str) -> HttpResponse:
    filing, finished, user = request_or_404(request, reference), run_or_404(request, run), request.user
    with refusals_as_messages(request):
        line = jobs.as_cpqr(finished, filing)
        if user.is_seller:
            if note := filing.working_claim.text(CPQR, "note"):
                line["note"] = note
            drafting.save_lines(request=filing, values={CPQR.key: line}, version=filing.edit_version, by=user)
            messages.success(
                request, "The run's result is now the draft's CPQR. The monitor sees the run once you submit."
            )
            return redirect("request_step", reference, "cpqr")
        whose = "monitor's" if finished.by_monitor else "seller's"
        change = Change(line, f"Replaced by the result of the {whose} simulation {finished.reference}.")
        changes = valuing.changes_from(filing.changes) | {CPQR.key: change}
        reviewing.save_changes(request=filing, changes=changes, version=filing.review_version, by=user)
        messages.success(
            request, "The run's result is now a proposed change. Add your reasons before you determine."
        )
    return redirect(filing)


@for_roles(Role.SELLER, Role.REVIEWER)
def back_to_request(request: UserRequest, reference: str) -> HttpResponse:
    """A run knows its case but not its request, whose page is where a result is taken up."""
    case = case_or_404(request, reference)
    live = (
        Request.objects.visible_to(request.user)
        .filter(case=case)
        .exclude(state=RequestState.WITHDRAWN)
        .order_by("limit")
    )
    filing = next((each for each in live if each.kind.takes_cpqr), None)
    if filing is None:
        messages.info(request, "This case has no request that can claim CPQR yet.")
        return redirect(case)
    page = (
        reverse("request_step", args=[filing.reference, "cpqr"])
        if request.user.is_seller
        else filing.get_absolute_url()
    )
    return redirect(f"{page}#runs")
