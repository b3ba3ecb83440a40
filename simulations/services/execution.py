"""What a worker does with a run."""

import hashlib
import time
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from statistics import fmean
from typing import Any

import numpy
from django.utils import timezone

from msoc_review.core.files import path_of
from msoc_review.core.job_model import JobStatus
from msoc_review.core.outages import failing, left_to_the_sweep
from simulations import engine, history
from simulations.engine.performance import SCALED_NOTE
from simulations.models import HistoryKind, Run
from simulations.portfolio_recipe import PortfolioRecipe
from simulations.presentation import PROFILE_COLUMNS
from simulations.recipe import Recipe, Source
from simulations.services import portfolios

REPORT_EVERY_SECONDS = 0.5
_READERS: dict[str, Any] = {
    HistoryKind.WEATHER: history.Weather,
    HistoryKind.EMERGENCIES: history.Emergencies,
    HistoryKind.OUTAGES: history.Outages,
    HistoryKind.OUTPUT: history.Output,
    HistoryKind.PROFILE: history.ProfileFile,
}


def work(seconds: float) -> bool:
    """Take runs in turn for about this long. Returns whether any may be left."""
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        # An empty batch sorts first. A few candidates, since another worker may take the first.
        line = list(Run.objects.filter(status=JobStatus.QUEUED).order_by("batch", "pk")[:4])
        if not line:
            return False
        if run := next((candidate for candidate in line if candidate.take()), None):
            execute(run)
    return True


@lru_cache(maxsize=12)
def _load(kind: str, source: Source) -> Any:
    data = path_of(source.stored_as).read_bytes()
    if hashlib.sha256(data).hexdigest() != source.sha256:
        raise history.BadHistory([f"The stored copy of “{source.name}” no longer matches its hash."])
    return _READERS[kind].from_bytes(data)


def _build(
    sources: tuple[tuple[str, Source], ...],
    areas: tuple[str, ...],
    outage_class: str | None,
    ucap_mw: float | None,
    leave_out: tuple[str, ...],
) -> history.Built:
    read = {kind: _load(kind, source) for kind, source in sources}
    ready = read[HistoryKind.PROFILE].profile if HistoryKind.PROFILE in read else None
    if ready and HistoryKind.WEATHER not in read:
        return history.Built(ready, [], [])
    built = history.build_profile(
        read[HistoryKind.WEATHER],
        read[HistoryKind.EMERGENCIES],
        areas=areas,
        outage_class=outage_class,
        outages=read.get(HistoryKind.OUTAGES),
        output=read.get(HistoryKind.OUTPUT),
        ucap_mw=ucap_mw,
        leave_out=leave_out,
        class_profile=ready,
    )
    from_files = [warning for each in read.values() for warning in each.report.warnings]
    return history.Built(built.profile, built.notes, [*built.warnings, *from_files, history.HISTORY_WARNING])


# A fleet shares a few hundred profiles. Those drawn from output are large, and each has one unit.
_build_shared = lru_cache(maxsize=512)(_build)


def profile_of(recipe: Recipe) -> history.Built:
    build = _build if HistoryKind.OUTPUT in recipe.sources else _build_shared
    built = build(
        tuple(sorted(recipe.sources.items())),
        recipe.areas,
        recipe.outage_class,
        recipe.ucap_mw,
        recipe.leave_out,
    )
    if recipe.performance != "accredited":
        return built
    scaled = engine.under_model(built.profile, recipe.performance, recipe.ucap_factor)
    return built._replace(profile=scaled, notes=[*built.notes, SCALED_NOTE])


def _reporter(run: Run) -> Callable[[float], None]:
    last = time.monotonic()

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= REPORT_EVERY_SECONDS:
            run.mark(progress=share)  # Raises if the run was cancelled.
            last = time.monotonic()

    return report


def _range_record(each: engine.Range) -> dict[str, Any]:
    return {name: getattr(each, name) for name in PROFILE_COLUMNS} | {
        "mean_output": fmean(each.outputs) if each.outputs else None
    }


def _outcome(run: Run) -> dict[str, Any]:
    if run.is_portfolio:
        portfolio = PortfolioRecipe.from_record(run.recipe)
        return _fields(
            portfolio.members[0].recipe, *portfolios.simulate(portfolio, profile_of, _reporter(run))
        )
    recipe = Recipe.from_record(run.recipe)
    built, settings = profile_of(recipe), recipe.settings
    if recipe.all_methods:
        results = engine.compare(built.profile, settings, _reporter(run), version=recipe.engine)
    else:
        results = {
            settings.method: engine.simulate(built.profile, settings, _reporter(run), version=recipe.engine)
        }
    chosen = results[settings.method]
    result = {
        "methods": [result.to_record() for result in results.values()],
        "profile": [_range_record(each) for each in built.profile.ranges],
        "storms": engine.replay(built.profile, settings) if recipe.all_methods else [],
        "expected": engine.expect(built.profile, settings, chosen)._asdict(),
        "notes": [*recipe.notes, *built.notes],
        "warnings": list(built.warnings),
    }
    return _fields(recipe, chosen, result)


def _fields(recipe: Recipe, chosen: engine.Result, result: dict[str, Any]) -> dict[str, Any]:
    return {
        "result": result,
        "mean": chosen.mean,
        "extreme": chosen.extreme,
        "cpqr": Decimal(str(chosen.cpqr)).quantize(Decimal("0.01"), ROUND_HALF_UP) + 0,
        "cpqr_error": chosen.cpqr_error,
        "engine_version": f"{recipe.engine}, NumPy {numpy.__version__}",
    }


def execute(run: Run) -> None:
    """The caller has taken the run. Its outcome is stored only if it still holds it."""
    with left_to_the_sweep(), failing(run, run.reference, "The simulation failed."):
        try:
            outcome = _outcome(run)
            run.mark(status=JobStatus.DONE, progress=1, finished_at=timezone.now(), **outcome)
        except history.BadHistory as error:
            run.fail(" ".join(error.messages))
        except engine.BadInput as error:
            run.fail(" ".join(error.problems.values()))
