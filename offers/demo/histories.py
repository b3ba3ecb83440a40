"""Synthetic history for the demo, and finished runs on it."""

from collections.abc import Callable

from django.core.files.base import ContentFile

from msoc_review.accounts.models import User
from offers.demo.accounts import Cast
from offers.models import Auction, Resource
from offers.risk import inputs, jobs
from offers.rules import Technology
from offers.rules.simulation_inputs import outage_class_of
from simulations.history import File, synthetic
from simulations.models import History, HistoryKind
from simulations.recipe import Recipe
from simulations.services import execution, histories, runs

_SEED = 2026
_COVER = dict(zip(("first_day", "last_day"), map(str, synthetic.COVER), strict=True))

_SOLAR = [Technology.SOLAR_FIXED.value, Technology.SOLAR_TRACKING.value]
_RECORDS: dict[str, tuple[HistoryKind, Callable[[int, float], File]]] = {
    Technology.WIND_ONSHORE: (HistoryKind.OUTPUT, synthetic.output)
}


def _add(file: File, by: User, **details: object) -> None:
    history = History(is_synthetic=True, **details)
    histories.upload(history=history, uploads=[ContentFile(file.data, file.name)], by=by)
    histories.read(history.pk)


def create_shared(cast: Cast) -> None:
    reviewer = cast.reviewers[0]
    _add(
        synthetic.weather(_SEED),
        reviewer,
        kind=HistoryKind.WEATHER,
        name="Invented station, ten years",
        is_shared=True,
    )
    name = "Invented emergencies, ten years"
    _add(
        synthetic.emergencies(_SEED),
        reviewer,
        kind=HistoryKind.EMERGENCIES,
        name=name,
        is_shared=True,
        options=_COVER,
    )
    _add(
        synthetic.solar_output(_SEED, 100),
        reviewer,
        kind=HistoryKind.OUTPUT,
        name="Invented class profile for solar",
        is_shared=True,
        options={"technologies": _SOLAR, "icap_mw": "100"},
    )


def create_records(cast: Cast, fleet: list[Resource], *, also: Resource) -> None:
    """For each unit whose technology has no class curve or profile, so that every simulation can run."""
    for resource in fleet:
        has_class = resource.technology in _SOLAR or outage_class_of(Technology(resource.technology))
        if resource == also or (resource.is_capped and not has_class):
            kind, make = _RECORDS.get(resource.technology, (HistoryKind.OUTAGES, synthetic.outages))
            _add(
                make(_SEED, float(resource.icap_mw)),
                cast.analysts[resource.seller_id],
                kind=kind,
                name=f"{resource.name} {kind.value}",
                seller=resource.seller,
                unit=resource.reference,
                options={"icap_mw": str(resource.icap_mw), **_COVER},
            )


def finish_runs() -> None:
    """Here and now, so that the demo opens with results and its letters can cite them."""
    while execution.work(60):
        pass


def create_runs(cast: Cast, auction: Auction, resource: Resource) -> None:
    case = resource.cases.get(auction=auction)
    recipe = inputs.UsualInputs().recipe(case, _SEED)
    assert isinstance(recipe, Recipe)
    analyst = cast.analysts[case.seller_id]
    runs.start(
        recipe=recipe,
        title=f"{resource.name}, {auction}",
        seller_id=case.seller_id,
        subject=case.reference,
        by=analyst,
    )
    jobs.queue_fleet(auction=auction, by=cast.reviewers[0], seed=_SEED)
    finish_runs()
