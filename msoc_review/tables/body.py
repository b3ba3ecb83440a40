"""The rows under a header, brought to one width."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from msoc_review.tables import limits
from msoc_review.tables.grid import Grid, Line, StoredNumber, column_letter, is_blank
from msoc_review.tables.header import Header
from msoc_review.tables.problems import Problem
from msoc_review.tables.units import without_unit

_SPLIT_NUMBER = re.compile(r"[-($]*[0-9]{1,3},[0-9]{3}(\.[0-9]*)?\)?")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_FIGURE = re.compile(r"[-+$%()0-9.,\s]+")


@dataclass(slots=True)
class Body:
    lines: list[Line] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def square_up(grid: Grid, header: Header, *, may_have_notes: bool = True) -> Body:
    body = Body()
    lines = _without_notes(header, body) if may_have_notes else header.body
    width = len(header.line.cells)
    limits.check_cells(width * len(lines))
    usual = Counter(len(line.cells) for line in lines).most_common(1)[0][0] if lines else width
    first = min(header.positions.values())
    short = []
    for line in lines:
        cells = line.cells
        if len(cells) > width and grid.delimiter and _has_spilled(line, width, usual):
            message = (
                f"The row has {len(cells)} cells, but the header has {width}. "
                f"Put quotation marks around any value that contains {grid.delimiter!r}."
            )
            body.errors.append(Problem(message, line.number))
            continue
        if len(cells) != width:
            if len(cells) <= max(header.positions.values()):
                short.append(line.number)
            line = Line(line.number, [*cells[:width], *[""] * (width - len(cells))])
        if line.cells[first] != header.line.cells[first] or not _repeats_header(line, header):
            body.lines.append(line)
    if short and grid.delimiter:
        others = f" and {len(short) - 1:,} more" if len(short) > 1 else ""
        message = f"Fewer cells than the header, in this row{others}. The last columns were read as blank."
        body.warnings.append(Problem(message, short[0]))
    if not grid.delimiter:
        _drop_stated_units(body.lines, header)
    body.warnings += _unheaded(header, body.lines)
    limits.check_rows(len(body.lines))
    return body


def _drop_stated_units(lines: list[Line], header: Header) -> None:
    """A cell's format may repeat its heading's unit. A word before the number, as in Unit 1, is a name."""
    for at in header.positions.values():
        for index, (number, cells) in enumerate(lines):
            cell = cells[at]
            if isinstance(cell, StoredNumber) and cell.unit and cell.text.startswith(cell.number):
                bare = without_unit(cell, str(header.line.cells[at]))
                lines[index] = Line(number, [*cells[:at], bare, *cells[at + 1 :]])


def _without_notes(header: Header, body: Body) -> list[Line]:
    """Footnotes and totals stand below the table. Anywhere else they are rows with values missing."""
    end = len(header.body)
    while len(header.positions) > 2 and end > 1 and _is_note(*header.body[end - 2 : end]):
        end -= 1
    for line in header.body[end:]:
        body.warnings.append(
            Problem("The row looks like a note or a total, so it was not read.", line.number)
        )
    return header.body[:end]


def _is_note(above: Line, line: Line) -> bool:
    first, *rest = (str(cell).strip() for cell in line.cells if not is_blank(cell))
    if rest:
        return bool(_TOTAL.fullmatch(first) and all(map(_FIGURE.fullmatch, rest)))
    # A lone figure, or the start of a row like the one above, is a row that was left unfinished.
    return not _FIGURE.fullmatch(first) and first not in (str(cell).strip() for cell in above.cells)


def _has_spilled(line: Line, width: int, usual: int) -> bool:
    """An unquoted 1,234 moves the later cells along, even when only a blank falls off the end."""
    if not all(map(is_blank, line.cells[width:])):
        return True
    return len(line.cells) > usual and any(
        _SPLIT_NUMBER.fullmatch(f"{a},{b}") for a, b in pairwise(line.cells)
    )


def _repeats_header(line: Line, header: Header) -> bool:
    return all(line.cells[position] == header.line.cells[position] for position in header.positions.values())


def _unheaded(header: Header, lines: list[Line]) -> list[Problem]:
    warnings = []
    for position, heading in enumerate(header.line.cells):
        filled = (line.number for line in lines if not is_blank(line.cells[position]))
        if is_blank(heading) and (row := next(filled, None)):
            warnings.append(
                Problem("The column has no heading, and was ignored.", row, column_letter(position))
            )
    return warnings
