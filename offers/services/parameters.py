"""The parameters in force."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from offers.models import ParameterVersion
from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure, ParameterSet
from offers.rules.parameters import CATALOGUE
from offers.rules.records import Record, figure_from


def changed(parameters: ParameterSet, changes: Iterable[Record]) -> ParameterSet:
    pairs = [
        [figure_from(each[side]) if each[side] else None for side in ("before", "after")] for each in changes
    ]
    pairs = list(_still_needed(pairs, parameters))
    removed = {before.key for before, after in pairs if before and not after}
    kept = ParameterSet(
        (figure for figure in parameters if figure.key not in removed), parameters.zones.values()
    )
    return kept.overridden_by(after for _, after in pairs if after)


def _still_needed(
    pairs: list[list[Figure | None]], parameters: ParameterSet
) -> Iterator[list[Figure | None]]:
    """A provisional figure that filled a gap gives way once a release ships the real one.

    So does the rest of a table by LDA, since an LDA that the real table leaves out is not modelled.
    """

    def stand_in(pair: list[Figure | None]) -> Figure | None:
        figures = [each for each in pair if each]
        return figures[0] if all(each.provisional for each in figures) else None

    def scope(figure: Figure) -> tuple[object, ...]:
        return figure.key[:2] if CATALOGUE[figure.parameter].varies_by == "lda" else figure.key

    overtaken = {
        scope(figure)
        for figure in filter(None, map(stand_in, pairs))
        if (real := parameters.get(*figure.key)) and not real.provisional
    }
    return (pair for pair in pairs if not ((figure := stand_in(pair)) and scope(figure) in overtaken))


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
