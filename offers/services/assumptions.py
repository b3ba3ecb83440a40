"""The monitor's assumptions for an auction's CPQR runs, and where a run departs from them."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property
from typing import Any, NamedTuple

from msoc_review.core.templatetags.ui import money, number, percent
from msoc_review.tables.spelling import spelling_key
from offers.models import Assumptions, Auction, Case
from offers.rules.money import to_cents
from offers.rules.simulation_inputs import Rates, rates_for
from offers.services import parameters
from simulations import presentation
from simulations.engine import Settings
from simulations.models import History, HistoryKind, Run
from simulations.recipe import DRAWN, model_of


class Departure(NamedTuple):
    label: str
    used: str
    assumed: str

    def __str__(self) -> str:
        return f"{self.label}: {self.used} in place of {self.assumed}"


def factor_of(case: Case, estimate: Decimal | None = None) -> Decimal | None:
    return case.ucap_factor or (estimate if case.eford is None else 1 - case.eford)


def stored_for(auction: Auction) -> Assumptions:
    stored = Assumptions.objects.filter(auction=auction).first() or Assumptions()
    stored.auction = auction
    return stored


def shared_log() -> History | None:
    return History.objects.usable().filter(is_shared=True, kind=HistoryKind.EMERGENCIES).first()


class Assumed:
    """Made once for a whole fleet, so that it asks the database once."""

    def __init__(self, auction: Auction, instead: Assumptions | None = None) -> None:
        self.stored = instead or stored_for(auction)
        figures, year = parameters.current(), auction.delivery_year
        self._rates = cache(lambda place, price: rates_for(figures, year, place, price))

    def bra_price(self, place: str) -> Decimal | None:
        """An assumed price serves only until the real one is on file."""
        return self.stored.bra_price if self._rates(place, None).stop_loss is None else None

    def rates(self, place: str) -> Rates:
        return self._rates(place, self.bra_price(place))

    @cached_property
    def leave_out(self) -> tuple[str, ...]:
        """As far as the log in use has them."""
        unwanted = set(map(spelling_key, self.stored.leave_out))
        log = shared_log() if unwanted else None
        return tuple(each for each in log.report["actions"] if spelling_key(each) in unwanted) if log else ()

    @cached_property
    def _retired(self) -> set[str]:
        return set(History.objects.filter(is_retired=True).values_list("reference", flat=True))

    def bonus_rate(self, charge_rate: float) -> float | None:
        ratio = self.stored.bonus_ratio
        return None if ratio == 1 else float(to_cents(Decimal(str(charge_rate)) * ratio))

    def applied_to(self, settings: Settings) -> Settings:
        stored = self.stored
        return replace(
            settings,
            method=stored.method,
            bonus_rate=self.bonus_rate(settings.charge_rate),
            extreme=stored.extreme,
            percentile=float(stored.percentile),
            risk_cost=float(stored.risk_cost),
            tax_rate=float(stored.tax_rate),
        )

    def departures(self, run: Run, case: Case) -> list[Departure]:
        """Read from the run's own inputs, so that it holds for any run of any release."""
        if not run.recipe:
            return []
        settings, rates = run.recipe["settings"], self.rates(case.place)
        used = _in_words(settings, presentation.model_name(run), run.recipe["leave_out"])
        model = DRAWN if model_of(run.recipe) == DRAWN else self.stored.performance
        charge_rate = settings["charge_rate"] if rates.charge_rate is None else float(rates.charge_rate)
        ours = vars(self.stored) | {
            "charge_rate": charge_rate,
            "bonus_rate": self.bonus_rate(charge_rate),
            "stop_loss": rates.stop_loss,
        }
        assumed = _in_words(ours, presentation.MODEL_NAMES[model], self.leave_out)
        if model_of(run.recipe) != "slides" and (factor := factor_of(case)) and run.recipe["ucap_factor"]:
            # Or the seller's estimate would go on shaping the monitor's own run.
            used["UCAP factor"], assumed["UCAP factor"] = number(run.recipe["ucap_factor"]), number(factor)
        for kind, source in run.recipe["sources"].items():
            if source["reference"] in self._retired:  # Or a record that was thrown out would still count.
                label = HistoryKind(kind).label.lower()
                used[label], assumed[label] = "a retired history", "one in use"
        return [
            Departure(label, text, assumed[label]) for label, text in used.items() if text != assumed[label]
        ]


def _in_words(settings: dict[str, Any], model: str, leave_out: Iterable[str]) -> dict[str, str]:
    bonus_rate = settings["charge_rate"] if settings["bonus_rate"] is None else settings["bonus_rate"]
    extreme = "the mean beyond percentile" if settings["extreme"] == "tail_mean" else "percentile"
    return {
        "method": presentation.METHOD_NAMES[settings["method"]],
        "performance model": model,
        "charge rate": money(settings["charge_rate"]),
        "bonus rate": money(bonus_rate),
        "stop-loss": "none" if settings["stop_loss"] is None else money(settings["stop_loss"]),
        "extreme value": f"{extreme} {number(settings['percentile'])}",
        "risk cost": percent(settings["risk_cost"]),
        "tax rate": percent(settings["tax_rate"]),
        "actions left out": ", ".join(sorted(leave_out)) or "none",
    }


def departures_of(runs: Iterable[Run]) -> dict[str, list[Departure]]:
    """By reference, for each run that is for a case."""
    runs = list(runs)
    found = Case.objects.filter(reference__in={run.subject for run in runs}).select_related("auction")
    cases, assumed = {case.reference: case for case in found}, cache(Assumed)
    return {
        run.reference: assumed(case.auction).departures(run, case)
        for run in runs
        if (case := cases.get(run.subject))
    }
