"""Finding the header row in a grid, and each column in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from msoc_review.tables import limits
from msoc_review.tables.columns import Column
from msoc_review.tables.grid import Grid, Line, column_letter, is_blank
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.spelling import Choice, did_you_mean
from msoc_review.tables.units import fits, unit_words
from msoc_review.tables.values import quoted

_WITH_NOTE = re.compile(r"([^(\[]+?)\s*(?:[(\[](.*)[)\]]|(%))[\s*:]*", re.DOTALL)


@dataclass(slots=True)
class Header:
    line: Line
    body: list[Line]
    positions: dict[str, int] = field(default_factory=dict)
    in_percent: set[str] = field(default_factory=set)  # Columns headed like "EFORd (%)".
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


class HeaderFinder:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = {column.name: column for column in columns}
        self._names = Choice("a column", {column.name: column.aliases for column in columns})
        self._required = [column.name for column in columns if column.required]
        self._seen: dict[str, str | None] = {}

    def is_heading(self, text: str) -> bool:
        return self._name(text) is not None

    def _name(self, heading: str) -> str | None:
        if heading not in self._seen:
            self._seen[heading] = self._names.get(_split(heading)[0])
        return self._seen[heading]

    def names_in(self, line: Line) -> set[str]:
        return {name for cell in line.cells if (name := self._name(str(cell)))}

    def find(self, grids: Sequence[Grid]) -> tuple[Grid, Header]:
        """The first row, in the first sheet, that has the most required columns."""
        candidates = [(grid, *self._best_row(grid)) for grid in grids]
        grid, index, names = max(candidates, key=lambda candidate: self._score(candidate[2]))
        if len(names) < min(2, len(self._required) or 1):
            raise BadTable.because(
                f"No header was found in the first {limits.MAX_ROWS_TO_HEADER} rows. "
                f"One row must name the columns: {', '.join(self._required or self._columns)}."
            )
        header = self._match(grid.lines[index], grid.lines[index + 1 :])
        for other, _, its_names in candidates:
            if other is not grid and its_names and its_names.issuperset(self._required):
                message = f"Only the sheet {quoted(grid.sheet)} was read, not {quoted(other.sheet)}."
                header.warnings.append(Problem(message))
        for line in grid.lines[:index]:
            if sum(not is_blank(cell) for cell in line.cells) >= max(len(self._required), 4):
                header.warnings.append(
                    Problem("The row is above the header, so it was not read.", line.number)
                )
        return grid, header

    def _score(self, names: set[str]) -> tuple[int, bool]:
        return len(names.intersection(self._required)), len(names) > 1

    def _best_row(self, grid: Grid) -> tuple[int, set[str]]:
        found = enumerate(map(self.names_in, grid.lines[: limits.MAX_ROWS_TO_HEADER]))
        return max(found, key=lambda each: self._score(each[1]))

    def _match(self, line: Line, body: list[Line]) -> Header:
        header = Header(line, body)
        unknown = []
        for position, cell in enumerate(line.cells):
            name = self._name(str(cell))
            if name is None:
                unknown.append(position)
            elif name in header.positions:
                first, second = column_letter(header.positions[name]), column_letter(position)
                message = f"The column appears twice, as {first} and {second}. Keep one."
                header.errors.append(Problem(message, line.number, name))
            else:
                header.positions[name] = position
                _check_unit(header, self._columns[name], _split(str(cell))[1])
        self._take_units_row(header)
        for name in self._required:
            if name not in header.positions:
                header.errors.append(Problem("This required column is missing.", line.number, name))
        for position in unknown:
            if heading := str(line.cells[position]).strip():
                absent = [name for name in self._names.nearest(heading) if name not in header.positions]
                message = f"{quoted(heading)} is an unknown column, and was ignored. {did_you_mean(absent)}"
                header.warnings.append(Problem(message.strip(), line.number, column_letter(position)))
        return header

    def _take_units_row(self, header: Header) -> None:
        """A row right below the header, with words in numeric columns and nothing else, gives units."""
        numeric = {at: name for name, at in header.positions.items() if self._columns[name].unit is not None}
        cells = header.body[0].cells if header.body else ()
        notes = {at: str(cell) for at, cell in enumerate(cells) if not is_blank(cell)}
        # Where every column is numeric, one word alone is more likely a bad value.
        enough = len(notes) > (len(numeric) == len(header.positions))
        if enough and notes.keys() <= numeric.keys() and not re.search("[0-9]", "".join(notes.values())):
            del header.body[0]
            for position, note in notes.items():
                _check_unit(header, self._columns[numeric[position]], note)


def _split(heading: str) -> tuple[str, str]:
    """The name, and what follows it in brackets."""
    match = _WITH_NOTE.fullmatch(heading[:200].strip())
    return (match[1], match[2] or match[3] or "") if match else (heading, "")


def _check_unit(header: Header, column: Column, note: str) -> None:
    if column.unit is None:
        return
    if not fits(note, column.accepted_units):
        message = (
            f"The heading says {quoted(note)}, but the column takes {column.unit or 'a fraction'}. "
            "Convert the values if need be, and correct the heading."
        )
        header.errors.append(Problem(message, header.line.number, column.name))
    elif unit_words(note) == {"%"}:
        header.in_percent.add(column.name)
