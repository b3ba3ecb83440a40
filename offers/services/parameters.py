"""The parameters in force."""

from collections.abc import Iterable
from functools import lru_cache

from offers.models import ParameterVersion
from offers.parameters import shipped
from offers.rules import DeliveryYear, ParameterSet
from offers.rules.records import Record, figure_from


def changed(parameters: ParameterSet, changes: Iterable[Record]) -> ParameterSet:
    changes = list(changes)
    removed = {figure_from(change["before"]).key for change in changes if change["after"] is None}
    kept = ParameterSet(
        (figure for figure in parameters if figure.key not in removed), parameters.zones.values()
    )
    return kept.overridden_by(figure_from(change["after"]) for change in changes if change["after"])


@lru_cache(maxsize=2)
def _up_to(number: int, reference: str) -> ParameterSet:
    """A published version never changes. The reference tells apart two databases' versions of one number."""
    parameters = shipped()
    for changes in (
        ParameterVersion.objects.filter(number__lte=number)
        .order_by("number")
        .values_list("changes", flat=True)
    ):
        parameters = changed(parameters, changes)
    return parameters


def current() -> ParameterSet:
    latest = ParameterVersion.objects.exclude(published_at=None).values_list("number", "reference").first()
    return _up_to(*latest) if latest else shipped()


def rule(year: DeliveryYear, parameter: str) -> str | None:
    figure = current().get(year, parameter)
    return str(figure.value) if figure else None
