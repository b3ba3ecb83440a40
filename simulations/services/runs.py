"""Queueing, cancelling and repeating runs."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import PENDING, JobStatus
from simulations.engine import BadInput, check_run
from simulations.history import BadHistory
from simulations.models import History, Run
from simulations.portfolio_recipe import PortfolioRecipe
from simulations.recipe import Recipe
from simulations.services import dispatch, execution

MAX_PENDING = 20  # For one user, so that nobody can occupy the workers for long.


def new_run(
    recipe: Recipe | PortfolioRecipe | Refusal,
    *,
    title: str,
    seller_id: int | None,
    subject: str = "",
    batch: str = "",
    by: User | None,
) -> Run:
    """Unsaved. A run that cannot be made is kept as a failure, so that its reason is there to read."""
    by_monitor = by is None or not by.is_seller
    run = Run(
        title=title[:300],
        seller_id=seller_id,
        subject=subject,
        batch=batch,
        by_monitor=by_monitor,
        monitor_may_see=by_monitor,
        seller_may_see=not by_monitor,
        created_by=by,
    )
    if isinstance(recipe, Refusal):
        run.recipe, run.status, run.error = {}, JobStatus.FAILED, str(recipe)
    else:
        run.recipe = recipe.to_record()
    return run


def log(run: Run, by: User | None, action: str, summary: str) -> None:
    audit.record(
        by,
        f"run.{action}",
        summary.format(f"simulation {run.reference}"),
        seller_id=run.seller_id,
        subject=run.subject or run.reference,
        internal=not run.seller_may_see or bool(by and by.is_monitor),
    )


def queue(runs: Sequence[Run]) -> None:
    """The caller's transaction stores them; the workers are woken when it commits."""
    Run.objects.bulk_create(runs, batch_size=500)
    dispatch.wake(len(runs))


def start(
    *, recipe: Recipe | PortfolioRecipe, title: str, seller_id: int | None, subject: str = "", by: User
) -> Run:
    require(by, Role.SELLER, Role.REVIEWER, seller_id=seller_id)
    references = [source.reference for source in recipe.sources.values()]
    histories = History.objects.visible_to(by).filter(reference__in=references)
    if len(histories) != len(references) or any(
        each.seller_id not in (None, seller_id) for each in histories
    ):
        raise Refusal("A seller's record can be used in runs for that seller only.")
    if Run.objects.filter(created_by=by, batch="", status__in=PENDING).count() >= MAX_PENDING:
        raise Refusal(f"You have {MAX_PENDING} runs waiting. Let one finish, or cancel one.")
    try:  # What would fail in the worker is refused now, while the form is still open.
        if isinstance(recipe, Recipe):  # A portfolio has too many profiles to build here.
            check_run(execution.profile_of(recipe).profile, recipe.settings)
    except BadHistory as error:
        raise Refusal(" ".join(error.messages)) from error
    except BadInput as error:
        raise Refusal(" ".join(error.problems.values())) from error
    run = new_run(recipe, title=title, seller_id=seller_id, subject=subject, by=by)
    with transaction.atomic():
        queue([run])
        log(run, by, "started", "Started {}.")
    return run


def repeat(*, run: Run, by: User) -> Run:
    """The same inputs and seed, with every method."""
    if not run.recipe:
        raise Refusal("This run never had its inputs. Start a new one.")
    recipe = (
        PortfolioRecipe.from_record(run.recipe)
        if run.is_portfolio
        else replace(Recipe.from_record(run.recipe), all_methods=True)
    )
    return start(recipe=recipe, title=run.title, seller_id=run.seller_id, subject=run.subject, by=by)


@transaction.atomic
def cancel(*, run: Run, by: User) -> None:
    require(by, Role.REVIEWER if run.by_monitor else Role.SELLER, seller_id=run.seller_id)
    if not Run.objects.filter(pk=run.pk, status__in=PENDING).update(
        status=JobStatus.CANCELLED, finished_at=timezone.now()
    ):
        raise Refusal("The run had already ended.")
    log(run, by, "cancelled", "Cancelled {}.")
