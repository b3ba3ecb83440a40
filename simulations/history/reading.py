"""What every reader takes, reports and raises."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from typing import NamedTuple, TypeVar

from msoc_review.tables.clocks import parse_clock
from msoc_review.tables.problems import BadTable, Problem, grouped
from msoc_review.tables.times import moment
from msoc_review.tables.values import BadValue

T = TypeVar("T")
MAX_WARNINGS = 10  # For each file: they are stored, and shown with every run.


class File(NamedTuple):
    name: str
    data: bytes


class BadHistory(ValueError):
    def __init__(self, messages: Iterable[str]) -> None:
        self.messages = list(messages)
        super().__init__(self.messages)

    def __str__(self) -> str:
        return "\n".join(self.messages)


class Question(BadHistory):
    """The user must give the clock ("tz"), the period ("cover"), the "unit" or the "series"."""

    def __init__(
        self, messages: Iterable[str], fields: Iterable[str] = (), choices: Iterable[str] = ()
    ) -> None:
        super().__init__(messages)
        self.fields = frozenset(fields)
        self.choices = list(choices)  # Of series.


ASK = {
    "tz": "The file does not say which clock its times are on. Give its time zone: a name such as "
    "America/New_York, or an offset such as -05:00 if it ignores daylight saving.",
    "unit": "The file does not say whether its temperatures are in °F or °C. Give the unit.",
}


@dataclass
class Report:
    facts: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def state(self, label: str, values: Iterable[str]) -> None:
        """One fact, from what each file says."""
        self.facts.append((label, "; ".join(dict.fromkeys(values)) or "None"))

    def warn(self, name: str, problems: Sequence[Problem]) -> None:
        problems = grouped(problems)
        self.warnings += [f"{name}: {problem}" for problem in problems[:MAX_WARNINGS]]
        if len(problems) > MAX_WARNINGS:
            self.warnings.append(f"{name}: {count(len(problems) - MAX_WARNINGS, 'more warning')}.")


def read_each(files: Sequence[File], read: Callable[[File], T]) -> list[T]:
    """Tries every file before it raises, so that one attempt lists every cause."""
    results, messages = [], [] if files else ["Give at least one file."]
    fields: set[str] = set()
    choices: dict[str, None] = {}
    for file in files:
        try:
            results.append(read(file))
        except BadTable as error:
            messages += [f"{file.name}: {problem}" for problem in grouped(error.errors)]
        except Question as question:
            messages += [f"{file.name}: {message}" for message in question.messages]
            fields |= question.fields
            choices |= dict.fromkeys(question.choices)
    if messages:
        raise Question(messages, fields, choices) if fields else BadHistory(messages)
    return results


def given_clock(tz: str | None) -> tzinfo | None:
    try:
        return parse_clock(tz) if tz else None
    except BadValue as error:
        raise Question([str(error)], ["tz"]) from None


class Clock(NamedTuple):
    zone: tzinfo
    basis: str  # How we know.

    def __str__(self) -> str:
        return f"{self.zone}, {self.basis}" if self.basis else "Each time states its own offset"


IN_EACH_CELL = Clock(UTC, "")


def choose_clock(stated: Clock | None, given: tzinfo | None, warnings: list[Problem]) -> Clock:
    """A file's own word outranks the user's, which may be meant for the other files."""
    if stated is None:
        if given is None:
            raise Question([ASK["tz"]], ["tz"])
        return Clock(given, "as given")
    if given is not None and str(given) != str(stated.zone):
        warnings.append(
            Problem(f"The time zone {given} was not used: the file has its own clock ({stated}).")
        )
    return stated


def count(number: float, noun: str) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".") + f" {noun}{'' if number == 1 else 's'}"


def span(first: float, last: float, clock: tzinfo = UTC) -> str:
    return f"{moment(first, clock):%Y-%m-%d %H:%M} to {moment(last, clock):%Y-%m-%d %H:%M} {clock}"
