"""CPQR runs for cases: the monitor's automatic run, and a whole auction's."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import PENDING, JobStatus
from msoc_review.core.references import new_reference
from offers.models import Auction, Request
from offers.risk.inputs import UsualInputs, new_seed
from offers.rules.requests.lines import CPQR, FACTOR, RUN
from offers.services.evidence import runs_of
from simulations.models import Run
from simulations.recipe import Recipe
from simulations.services import runs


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
        if case.is_capped and not case.is_retired:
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
