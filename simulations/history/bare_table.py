"""Two columns, a time and a value, under no heading that says "temperature"."""

import re
from dataclasses import replace

from msoc_review.tables.grid import Grid, Line
from msoc_review.tables.problems import Problem
from msoc_review.tables.stamps import parse_stamp
from msoc_review.tables.values import quoted

from .series_table import SeriesTable, find_series
from .time_columns import is_time_heading

ANOTHER_MEASURE = re.compile(
    r"dew|dwp|wet|apparent|feel|chill|heat|soil|humid|precip|pressure|speed|%"
    r"|(?<![a-z])(wind|rain|snow|load|output|price|[km]wh?|rh|t?max|t?min)(?![a-z])"
)


def bare_series(grid: Grid) -> SeriesTable | None:
    """As when the column is named for its city, or there is no header at all."""
    lines = [line for line in grid.lines if not str(line.cells[0]).startswith("#")]
    if not lines or len(lines[0].cells) != 2:
        return None
    time, value = map(str, lines[0].cells)
    if parse_stamp(time):
        lines, taken = [Line(0, ["time", "column 2"]), *lines], "There is no header, so the second column"
    elif is_time_heading(time) and not is_time_heading(value) and not ANOTHER_MEASURE.search(value.lower()):
        taken = f"The column {quoted(value)}"
    else:
        return None
    heading = str(lines[0].cells[1]).strip()
    table = find_series([replace(grid, lines=lines)], lambda text: 0 if text.strip() == heading else None, "")
    table.warnings.append(Problem(f"{taken} was read as the air temperature."))
    return table
