"""Several series in one file, such as units or fuels. They are never pooled: the user chooses one."""

import re
from collections.abc import Iterable, Mapping, Sequence

from msoc_review.tables.problems import BadTable
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.split_times import whole
from msoc_review.tables.values import quoted

from .reading import BadHistory, Question
from .time_columns import name_of

_NAMES_A_UNIT = re.compile(
    r"(gads|nerc|pjm|eia|egads|generating|generation|generator|gen|utility|plant|station|market)?"
    r"(unit|resource|generator|gen(?=[a-z])|plant|facility|asset|site|project|farm|utility|station|turbine"
    r"|machine|engine)"
    r"(id|code|name|number|no|num|nbr|shortname|longname|abbr|abbreviation|key|label|desc|description)?"
)
_MOST_CHOICES = 200
_LISTED = 12


def names_a_unit(heading: str) -> bool:
    return bool(_NAMES_A_UNIT.fullmatch(name_of(heading)))


def listed(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - _LISTED:,} more" if len(every) > _LISTED else ""
    return ", ".join(map(quoted, every[:_LISTED])) + more


def label_key(text: str) -> str:
    """101.0 is 101, as a program may write it. 1-11 is not 11-1."""
    return " ".join(re.findall(r"[^\W_]+", whole(text[:200]).casefold()))


def require_one_unit(files: Iterable[Mapping[str, str]]) -> None:
    """Each file's unit, by the headings that name it."""
    seen: dict[str, str] = {}
    for labels in files:
        for heading, label in labels.items():
            if label_key(first := seen.setdefault(name_of(heading), label)) != label_key(label):
                found = f"{quoted(first)} in one file and {quoted(label)} in another"
                raise BadHistory([f"The column {quoted(heading)} has {found}. Give the files of one unit."])


class Chooser:
    """One file's use of the user's choice: a name, or several parted by semicolons, as in `Wind; RTO`."""

    def __init__(self, series: str | None) -> None:
        self._unused = [part.strip() for part in (series or "").split(";") if label_key(part)]
        self._used: list[str] = []

    @property
    def has_more(self) -> bool:
        return bool(self._unused)

    def _naming(self, heading: str, parts: list[str]) -> list[str]:
        return [part for part in parts if spelling_key(part) in (spelling_key(heading), name_of(heading))]

    def wants(self, heading: str) -> bool:
        return bool(self._naming(heading, self._used + self._unused))

    def _use(self, part: str) -> None:
        self._unused.remove(part)
        self._used.append(part)

    def take_column(self, heading: str) -> None:
        for part in self._naming(heading, self._unused):
            self._use(part)

    def question(self, message: str, names: Sequence[str]) -> Question:
        choices = ["; ".join([*self._used, name]) for name in names[:_MOST_CHOICES]]
        if self._used:
            message += f" Give both choices, as in {quoted(choices[0])}."
        return Question([message], ["series"], choices)

    def rows(self, columns: Sequence[tuple[str, Sequence[str]]], count: int) -> list[int]:
        """Those that the choice leaves, given each column's heading and cells."""
        rows = list(range(count))
        for part in list(self._unused):
            found = []
            for place, (heading, labels) in enumerate(columns):
                names = {labels[row] for row in rows}
                if wanted := {name for name in names if label_key(name) == label_key(part)}:
                    # A 1 may stand in any column. It means the first that names units, or else the plainest.
                    fit = len(names) == 1, 0 if names_a_unit(heading) else len(names), place
                    found.append((fit, heading, labels, wanted, names))
            if found:
                _, heading, labels, wanted, names = min(found)
                if "" in names and len(names - wanted) > 1:
                    message = f"The column {quoted(heading)} is blank in some rows. Name the series in each."
                    raise BadTable.because(message)
                rows = [row for row in rows if labels[row] in wanted or not labels[row]]
                self._use(part)
        return rows

    def require_one(self, heading: str, labels: Iterable[str]) -> None:
        names = sorted({label_key(label): label for label in set(labels) if label_key(label)}.values())
        if len(names) > 1:
            message = (
                f"The column {quoted(heading)} shows several series: {listed(names)}. "
                "Choose one, or keep only its rows."
            )
            raise self.question(self._not_found() + message, names)

    def finish(self) -> None:
        if self._unused:
            raise Question([f"{self._not_found()}Correct the choice, or leave it out."], ["series"])

    def _not_found(self) -> str:
        return f"There is no series {listed(self._unused)}. " if self._unused else ""
