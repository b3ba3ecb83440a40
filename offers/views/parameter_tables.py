"""Parameters as the pages show them."""

from typing import NamedTuple

from msoc_review.core.templatetags.ui import money, number, percent
from offers.forms.parameters import standing_of, subjects
from offers.rules import DeliveryYear, Figure, ParameterSet, units
from offers.rules.ldas import AddedLda
from offers.rules.parameters import ADDED_LDA, CATALOGUE, YEARLY, Definition, word_label
from offers.rules.records import Record, figure_from


class Entry(NamedTuple):
    """A figure as it is, and as a version has it. Either may be missing."""

    name: str
    year: DeliveryYear
    subject: str
    before: Figure | None
    after: Figure | None

    @property
    def definition(self) -> Definition:
        return CATALOGUE[self.name]

    @property
    def was(self) -> str:
        return _shown(self.before)

    @property
    def becomes(self) -> str:
        return _shown(self.after)

    @property
    def standing(self) -> str:
        return standing_of(self.before) if self.before else ""


def _shown(figure: Figure | None) -> str:
    if figure is None:
        return "not on file"
    if figure.value is None:
        return "no default"
    if figure.parameter == ADDED_LDA:
        return AddedLda.from_outline(figure.applies_to, str(figure.value)).description
    definition = CATALOGUE[figure.parameter]
    if definition.words:
        return word_label(str(figure.value))
    if definition.is_text:
        return str(figure.value)
    if definition.unit == units.RATIO:
        return percent(figure.value)
    return money(figure.value) if "$" in definition.unit else number(figure.value)


def _labels(name: str, parameters: ParameterSet) -> dict[str, str]:
    return dict(subjects(name, parameters)) if CATALOGUE[name].varies_by else {"": ""}


def year_tables(year: DeliveryYear, in_force: ParameterSet, proposed: ParameterSet) -> dict[str, list[Entry]]:
    """Every parameter's entries. One that holds for the whole year has exactly one, on file or not."""
    tables = {}
    for name, definition in YEARLY.items():
        labels = _labels(name, in_force)
        keys = [
            each.applies_to
            for each in (*in_force, *proposed)
            if (each.delivery_year, each.parameter) == (year, name)
        ]
        tables[name] = [
            Entry(
                name, year, labels.get(key, key), in_force.get(year, name, key), proposed.get(year, name, key)
            )
            for key in dict.fromkeys(keys if definition.varies_by else [""])
        ]
    return tables


def added_ldas(in_force: ParameterSet, proposed: ParameterSet) -> list[Entry]:
    return [
        Entry(
            ADDED_LDA,
            figure.delivery_year,
            name,
            in_force.added_ldas.get(name),
            proposed.added_ldas.get(name),
        )
        for name, figure in sorted((in_force.added_ldas | proposed.added_ldas).items())
    ]


def nesting(parameters: ParameterSet) -> list[tuple[str, list[str]]]:
    """Each LDA that holds others, from the RTO inward, with those directly inside it."""
    inside: dict[str, list[str]] = {}
    for lda, *around in sorted(map(parameters.ldas_around, parameters.ldas), key=len):
        if around:
            inside.setdefault(around[0], []).append(lda)
    return list(inside.items())


def version_entries(changes: list[Record], parameters: ParameterSet) -> list[Entry]:
    entries = []
    for change in changes:
        before, after = (figure_from(change[side]) if change[side] else None for side in ("before", "after"))
        year, name, key = figure_from(change["after"] or change["before"]).key
        entries.append(Entry(name, year, _labels(name, parameters).get(key, key), before, after))
    return entries
