"""What is wrong with a file, and where."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

_FEWEST_ROWS = 3
_FEWEST_VALUES = 6  # Fewer wrong values than this each keep their own line and advice.
_MOST_RANGES = 8
_QUOTED = r'"[^"]*"'
_PARTICULARS = rf"{_QUOTED}|-?[0-9]+(?:[.,][0-9]+)*| Did you mean .*"


class Problem(NamedTuple):
    """An error or a warning. `row` is the number that a spreadsheet shows."""

    message: str
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        place = [f"row {self.row}" if self.row else "", f"column {self.column}" if self.column else ""]
        return f"{', '.join(filter(None, place))}: {self.message}" if any(place) else self.message


class BadTable(ValueError):
    """The file cannot be used. Warnings come along, because they often explain the errors."""

    def __init__(self, errors: Iterable[Problem], warnings: Iterable[Problem] = ()) -> None:
        self.errors = sorted(errors, key=lambda error: error.row or 0)
        self.warnings = list(warnings)
        super().__init__(self.errors, self.warnings)

    def __str__(self) -> str:
        return "\n".join(map(str, grouped(self.errors)))

    @classmethod
    def because(cls, message: str, row: int | None = None) -> Self:
        return cls([Problem(message, row)])


def grouped(problems: Iterable[Problem]) -> list[Problem]:
    """A repeated mistake as one problem that names its rows, so that it does not hide the others."""
    listed = list(dict.fromkeys(problems))
    kinds: dict[tuple[str, str], dict[str, list[int]]] = {}
    for at, (message, row, column) in enumerate(listed):
        if row:
            kinds.setdefault((column, re.sub(_PARTICULARS, "", message)), {}).setdefault(message, []).append(
                at
            )
    lines = dict(enumerate(listed))
    for messages in kinds.values():
        groups = list(messages.values())
        if len(groups) >= _FEWEST_VALUES:
            groups = [sorted(at for group in groups for at in group)]
        for first, *rest in groups:
            if len(rest) + 1 >= _FEWEST_ROWS:
                lines[first] = _summary(listed[first], [lines.pop(at) for at in rest])
    return list(lines.values())


def _summary(first: Problem, rest: Sequence[Problem]) -> Problem:
    rows = sorted({each.row for each in rest if each.row})
    where = f"{_ranges(rows)} ({len({first.row, *rows}):,} rows in all)"
    others = dict.fromkeys(each.message for each in rest if each.message != first.message)
    if not others:
        return first._replace(message=f"{first.message} The same in rows {where}.")
    values = dict.fromkeys(
        value
        for message in others
        for value in re.findall(_QUOTED, message)[:1]
        if value not in first.message
    )
    examples = f" for other values, such as {', '.join(list(values)[:3])}," if values else ""
    return first._replace(message=f"{first.message} Likewise{examples} in rows {where}.")


def _ranges(rows: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][-1] == row - 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    shown = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RANGES]]
    more = sum(map(len, runs[_MOST_RANGES:]))
    return ", ".join(shown) + (f" and {more:,} more" if more else "")
