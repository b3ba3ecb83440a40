"""CPQR runs for cases: the monitor's automatic run, and a whole auction's."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.job_model import PENDING, JobStatus
from msoc_review.core.references import new_reference
from offers.models import Auction, Case, Request
from offers.models.workflow import UNDER_REVIEW
from offers.risk.inputs import UsualInputs, new_seed
from offers.rules.requests.lines import CPQR, FACTOR, RUN
from offers.services import assumptions
from offers.services.cases import locked
from offers.services.evidence import runs_of
from offers.services.setup import changes_of
from simulations.models import Run
from simulations.recipe import Recipe
from simulations.services import runs


def on_submission(request: Request) -> None:
    """Open the seller's cited run to the monitor, and queue the monitor's own."""
    case, claim = request.case, request.filed_claim
    if claim.cpqr_basis == "none" or request.revision is None:
        return
    runs_of(case).filter(reference=claim.text(CPQR, RUN)).update(monitor_may_see=True)
    _queue_automatic(request, UsualInputs(seller_id=case.seller_id), None)


def _queue_automatic(request: Request, usual: UsualInputs, by: User | None) -> Run:
    """It has no author, since nobody chose its inputs. `by` is whoever caused it, for the audit log."""
    case = request.case
    assert request.revision
    recipe = usual.recipe(case, new_seed(), request.filed_claim.number(FACTOR, "ucap_factor"))
    title = f"{case.resource.name}, {case.auction}: the monitor's run for revision {request.revision.number}"
    run = runs.new_run(recipe, title=title, seller_id=case.seller_id, subject=case.reference, by=None)
    runs.queue([run])
    runs.log(run, by, "started", "Queued the monitor's own {}.")
    return run


def _latest_automatic(request: Request) -> Run | None:
    return runs_of(request.case).filter(created_by=None).defer("result").first()


@transaction.atomic
def run_again(*, request: Request, by: User) -> Run:
    """The automatic run, on today's assumptions and histories."""
    require(by, Role.REVIEWER)
    case, usual = locked(request.case), UsualInputs(seller_id=request.case.seller_id)
    if request.revision is None or not request.kind.takes_cpqr:
        raise Refusal("This request cannot claim CPQR.")
    if (latest := _latest_automatic(request)) and latest.is_pending:
        raise Refusal("The monitor's run for this request has not finished yet.")
    if missing := usual.needs(case, request.filed_claim.number(FACTOR, "ucap_factor")):
        raise Refusal(f"The simulation needs {'; '.join(missing)}.")
    return _queue_automatic(request, usual, by)


def _renew_automatic(auction: Auction, by: User) -> int:
    """So that no letter still to be written rests on the old assumptions."""
    usual, count = UsualInputs(), 0
    waiting = Request.objects.filter(case__auction=auction, state__in=UNDER_REVIEW)
    for request in waiting.select_related("case__resource", "case__auction"):
        latest = _latest_automatic(request) if request.filed_claim.cpqr_basis != "none" else None
        if latest and (not latest.recipe or usual.assumed(auction).departures(latest, request.case)):
            count += _queue_automatic(request, usual, by).is_pending
    return count


@transaction.atomic
def assume(*, auction: Auction, version: int, by: User, **values: Any) -> int:
    """Change some of the auction's assumptions. Returns how many automatic runs were queued again."""
    require(by, Role.REVIEWER)
    list(Auction.objects.select_for_update().filter(pk=auction.pk))
    stored = assumptions.stored_for(auction)
    if version != stored.version:
        raise Conflict(
            "The assumptions changed after you opened this page, so nothing was saved.", stored.version
        )
    stored.save()
    for name, value in values.items():
        setattr(stored, name, value)
    if changes := changes_of(stored):
        stored.version += 1
        stored.save()
        summary = f"Changed the CPQR assumptions of the {auction.title}: {'; '.join(changes.values())}."
        audit.record(by, "run.assumptions", summary, internal=True)
    return _renew_automatic(auction, by)


@transaction.atomic
def balance(*, auction: Auction, bonus_ratio: Decimal, version: int, by: User) -> None:
    """The fleet runs again with its seed, so that only the ratio moves its results."""
    assume(auction=auction, version=version, by=by, bonus_ratio=bonus_ratio)
    earlier = latest_batch(auction).exclude(recipe={}).defer("result").first()
    queue_fleet(auction=auction, by=by, seed=earlier.recipe["settings"]["seed"] if earlier else None)


def as_cpqr(run: Run, request: Request) -> dict[str, str]:
    """The CPQR line for a run. Its figure is a total, so no expected charges are added to it."""
    if run.subject != request.case.reference or run.batch or run.cpqr is None:
        raise Refusal("Only a finished run that was started for this case can become its CPQR.")
    return {"basis": "simulation", "amount": f"{run.cpqr.normalize():f}", RUN: run.reference}


def latest_batch(auction: Auction) -> QuerySet[Run]:
    newest = Run.objects.filter(batch__startswith=f"{auction.pk}:").values_list("batch", flat=True).first()
    return Run.objects.filter(batch=newest) if newest else Run.objects.none()


def fleet_of(auction: Auction) -> list[Case]:
    cases = auction.cases.select_related("resource", "seller").order_by("zone", "technology")
    return [case for case in cases if case.is_capped and not case.is_retired]


@transaction.atomic
def queue_fleet(*, auction: Auction, by: User, seed: int | None = None) -> int:
    """One run for each resource that has a cap and can be simulated, with the assumed method only."""
    require(by, Role.REVIEWER)
    list(Auction.objects.select_for_update().filter(pk=auction.pk))
    if latest_batch(auction).filter(status__in=PENDING).exists():
        raise Refusal("This auction's simulations are still running. Let them finish, or cancel them.")
    usual, batch, cases = UsualInputs(), f"{auction.pk}:{new_reference()}", fleet_of(auction)
    # One for all, so that units differ by their inputs and not by luck.
    seed = new_seed() if seed is None else seed
    queued = []
    for case in (each for each in cases if not usual.needs(each)):
        recipe = usual.recipe(case, seed)
        if isinstance(recipe, Recipe):
            recipe = replace(recipe, all_methods=False)
        title = f"{case.resource.name}, {auction}"
        queued.append(
            runs.new_run(
                recipe, title=title, seller_id=case.seller_id, subject=case.reference, batch=batch, by=by
            )
        )
    if not queued:
        raise Refusal(
            "No resource can be simulated yet." if cases else "The auction has no resource with a cap."
        )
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
