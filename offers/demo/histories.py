"""Synthetic history for the demo, and finished runs on it."""

from django.core.files.base import ContentFile

from msoc_review.accounts.models import User
from offers.demo.accounts import Cast
from offers.models import Auction, Resource
from offers.risk import inputs, jobs
from simulations.history import File, synthetic
from simulations.models import History, HistoryKind
from simulations.recipe import Recipe
from simulations.services import execution, histories, runs

_SEED = 2026
_COVER = dict(zip(("first_day", "last_day"), map(str, synthetic.COVER), strict=True))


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


def create_records(cast: Cast, *, thermal: Resource, wind: Resource) -> None:
    for resource, kind, make in (
        (thermal, HistoryKind.OUTAGES, synthetic.outages),
        (wind, HistoryKind.OUTPUT, synthetic.output),
    ):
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
