"""CPQR runs for cases: their usual inputs, the monitor's automatic run, and a whole auction's."""

import secrets
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import PENDING, JobStatus
from msoc_review.core.references import new_reference
from offers.models import Auction, Case, Request
from offers.rules import Technology
from offers.rules.requests.lines import CPQR, FACTOR, RUN
from offers.services import parameters
from offers.simulation_inputs import areas_of, outage_class_of, rates_for
from simulations.engine import BadInput, Settings
from simulations.models import UNIT_KINDS, History, HistoryKind, Run, RunQuerySet
from simulations.recipe import Recipe, Source
from simulations.services import runs

PROVISIONAL_NOTE = "The rates come from provisional parameters."


def new_seed() -> int:
    return secrets.randbelow(10**9)


def factor_of(case: Case, estimate: Decimal | None = None) -> Decimal | None:
    return case.ucap_factor or (estimate if case.eford is None else 1 - case.eford)


class UsualInputs:
    """The monitor's choices for any case. Made once for a whole fleet, so that it asks the database once."""

    def __init__(self, *, seller_id: int | None = None) -> None:
        own = Q(kind__in=UNIT_KINDS) if seller_id is None else Q(kind__in=UNIT_KINDS, seller=seller_id)
        self._newest_first = list(History.objects.usable().filter(Q(is_shared=True) | own).defer("report"))
        self._of_unit = {each.unit: each for each in reversed(self._newest_first) if each.unit}
        self.parameters = figures = parameters.current()
        self.rates = cache(lambda year, zone: rates_for(figures, year, zone))

    def weather(self, zone: str) -> History | None:
        stations = [each for each in self._newest_first if each.kind == HistoryKind.WEATHER]
        named = [each for each in stations if zone in each.zones]
        return next(iter(named or [each for each in stations if not each.zones]), None)

    def emergencies(self) -> History | None:
        return next((each for each in self._newest_first if each.kind == HistoryKind.EMERGENCIES), None)

    def unit_record(self, case: Case) -> History | None:
        return self._of_unit.get(case.resource.reference)

    def recipe(self, case: Case, seed: int, estimate: Decimal | None = None) -> Recipe | Refusal:
        """Or the reason that there can be none."""
        rates, factor = self.rates(case.auction.delivery_year, case.zone), factor_of(case, estimate)
        weather, emergencies, record = self.weather(case.zone), self.emergencies(), self.unit_record(case)
        outage_class = outage_class_of(Technology(case.technology))
        draws_output = record is not None and record.kind == HistoryKind.OUTPUT
        lacking = {
            f"a shared weather history for zone {case.zone}": weather is None,
            "a shared emergency log": emergencies is None,
            "the unit's hourly output or outage record, since its technology has no class curve": not (
                record or outage_class
            ),
            "a UCAP factor": draws_output and factor is None,
            "; ".join(rates.missing): rates.charge_rate is None,
        }
        if missing := [what for what, is_missing in lacking.items() if is_missing]:
            return Refusal(f"The simulation needs {'; '.join(missing)}.")
        assert rates.charge_rate is not None
        assert rates.rate_days is not None
        notes = {
            "No stop-loss was applied, because the BRA price that sets it is not on file.": rates.stop_loss
            is None,
            PROVISIONAL_NOTE: rates.is_provisional,
            "With no UCAP factor on file, a running unit is taken to deliver its UCAP.": factor is None,
        }
        try:
            settings = Settings(
                charge_rate=float(rates.charge_rate),
                stop_loss=None if rates.stop_loss is None else float(rates.stop_loss),
                rate_days=int(rates.rate_days),
                available_output=1 / float(factor) if factor and not draws_output else 1,
                seed=seed,
            )
        except BadInput as error:
            return Refusal(" ".join(error.problems.values()))
        return Recipe(
            settings,
            {each.kind: Source.of(each) for each in (weather, emergencies, record) if each},
            zone=case.zone,
            areas=tuple(sorted(areas_of(self.parameters, case.zone))),
            outage_class=None if draws_output else outage_class,
            ucap_mw=float(case.icap_mw * factor) if factor and draws_output else None,
            ucap_factor=float(factor) if factor else None,
            notes=[note for note, applies in notes.items() if applies],
        )


def runs_of(case: Case) -> RunQuerySet:
    return Run.objects.filter(subject=case.reference, batch="")


def monitors_run(request: Request) -> Run | None:
    """The run that a letter cites, and so opens to the seller.

    It is the one put in the CPQR's place, or else the automatic one: a reviewer's trials stay internal
    unless there is nothing else.
    """
    if request.filed_claim.cpqr_basis == "none" and CPQR.key not in request.changes:
        return None
    finished = runs_of(request.case).filter(by_monitor=True, status=JobStatus.DONE)
    adopted = (request.changes.get(CPQR.key, {}).get("values") or {}).get(RUN, "")
    # An earlier revision's run may rest on another UCAP factor or record.
    automatic = runs_of(request.case).filter(created_by=None)[:1]
    return (
        finished.filter(reference=adopted).first()
        or finished.filter(pk__in=list(automatic.values_list("pk", flat=True))).first()
        or finished.exclude(created_by=None).first()
    )


def on_submission(request: Request) -> None:
    """Open the seller's cited run to the monitor, and queue the monitor's own."""
    case, claim = request.case, request.filed_claim
    if claim.cpqr_basis == "none" or request.revision is None:
        return
    runs_of(case).filter(reference=claim.text(CPQR, RUN)).update(monitor_may_see=True)
    recipe = UsualInputs(seller_id=case.seller_id).recipe(
        case, new_seed(), claim.number(FACTOR, "ucap_factor")
    )
    title = f"{case.resource.name}, {case.auction}: the monitor's run for revision {request.revision.number}"
    run = runs.new_run(recipe, title=title, seller_id=case.seller_id, subject=case.reference, by=None)
    runs.queue([run])
    runs.log(run, None, "started", "Queued the monitor's own {}.")


def as_cpqr(run: Run, request: Request) -> dict[str, str]:
    """The CPQR line for a run. Its figure is a total, so no expected charges are added to it."""
    if run.subject != request.case.reference or run.batch or run.cpqr is None:
        raise Refusal("Only a finished run that was started for this case can become its CPQR.")
    return {"basis": "simulation", "amount": f"{run.cpqr.normalize():f}", RUN: run.reference}


def latest_batch(auction: Auction) -> QuerySet[Run]:
    newest = Run.objects.filter(batch__startswith=f"{auction.pk}:").values_list("batch", flat=True).first()
    return Run.objects.filter(batch=newest) if newest else Run.objects.none()


@transaction.atomic
def queue_fleet(*, auction: Auction, by: User, **changes: Any) -> int:
    """One run for each resource that has a cap, with the chosen method only.

    `changes` are engine settings.
    """
    require(by, Role.REVIEWER)
    list(Auction.objects.select_for_update().filter(pk=auction.pk))
    if latest_batch(auction).filter(status__in=PENDING).exists():
        raise Refusal("This auction's simulations are still running. Let them finish, or cancel them.")
    usual, seed, batch = UsualInputs(), changes.pop("seed", None), f"{auction.pk}:{new_reference()}"
    seed = (
        new_seed() if seed is None else seed
    )  # One for all, so that units differ by their inputs and not by luck.
    queued = []
    for case in auction.cases.select_related("resource").order_by("zone", "technology"):
        if case.is_capped and not case.resource.is_retired:
            recipe = usual.recipe(case, seed)
            if isinstance(recipe, Recipe):
                recipe = replace(recipe, all_methods=False, settings=replace(recipe.settings, **changes))
            title = f"{case.resource.name}, {auction}"
            queued.append(
                runs.new_run(
                    recipe, title=title, seller_id=case.seller_id, subject=case.reference, batch=batch, by=by
                )
            )
    if not queued:
        raise Refusal("The auction has no resource with a cap.")
    runs.queue(queued)
    audit.record(by, "run.fleet", f"Queued {len(queued)} simulations for the {auction.title}.", internal=True)
    return len(queued)


@transaction.atomic
def cancel_fleet(*, auction: Auction, by: User) -> int:
    require(by, Role.REVIEWER)
    pending = latest_batch(auction).filter(status__in=PENDING)
    count = pending.update(status=JobStatus.CANCELLED, finished_at=timezone.now())
    audit.record(
        by, "run.fleet_cancelled", f"Cancelled {count} simulations for the {auction.title}.", internal=True
    )
    return count
