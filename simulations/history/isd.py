"""NOAA's Integrated Surface Database (ISD), in its three forms. All are in UTC and in tenths of °C."""

import re

from msoc_review.tables.grid import Cell, Grid, Line, StoredNumber
from msoc_review.tables.problems import BadTable, Problem

from .series_table import SeriesTable
from .time_columns import name_of

SUSPECT_CODES = frozenset("2367")  # Quality codes for suspect and erroneous values.

_LITE = re.compile(r"([0-9]{4}) ([0-9]{1,2}) ([0-9]{1,2}) ([0-9]{1,2}) (-?[0-9]{1,4})(?: -?[0-9]+){7}")
# The station is at positions 5 to 15, the time at 16 to 27, and the temperature and its code at 88 to 93.
_FIXED_WIDTH = re.compile(r"[0-9]{4}(\w{6}[0-9]{5})([0-9]{12}).[-+][0-9]{5}[-+].{52}([-+][0-9]{4})(\w)")
_CODED = re.compile(r"([-+][0-9]{4}),(\w)")
_SAMPLE = 5


def as_table(grid: Grid) -> tuple[str, Grid] | None:
    """A form with no header, by name, and as a table like Global Hourly's."""
    head = grid.lines[:_SAMPLE]
    if any(_lite(line) for line in head):
        name, read, rule = "NOAA ISD-Lite", _lite, "An ISD-Lite row must hold 12 whole numbers."
    elif any(_fixed_width(line) for line in head):
        name, read, rule = "NOAA ISD, fixed width", _fixed_width, "The row is not a whole ISD record."
    else:
        return None
    lines = [Line(line.number, read(line)) for line in grid.lines]
    if bad := [line.number for line in lines if not line.cells]:
        raise BadTable(Problem(rule, row) for row in bad[:100])
    return name, Grid([Line(0, ["time", "TMP", "station"]), *lines], warnings=grid.warnings)


def _lite(line: Line) -> list[str]:
    match = _LITE.fullmatch(" ".join(" ".join(map(str, line.cells)).split()))
    return ["{}-{}-{} {}:00".format(*match.groups()), f"{int(match[5]):+05},1", ""] if match else []


def _fixed_width(line: Line) -> list[str]:
    match = _FIXED_WIDTH.match(str(line.cells[0]).strip())
    return [match[2], f"{match[3]},{match[4]}", match[1]] if match else []


def decode(table: SeriesTable) -> bool:
    """Turns cells such as `+0022,5` into 2.2. Returns whether the table has them."""
    texts = table.texts(table.value_at)
    known = {text: _CODED.fullmatch(text) for text in set(texts) if text}
    if not any(known.values()) and not (name_of(table.value_heading) == "tmp" and table.column("reporttype")):
        return False
    if bad := [
        line.number for line, text in zip(table.lines, texts, strict=True) if text and not known[text]
    ]:
        message = (
            "NOAA's Global Hourly files write a temperature like +0022,5, in tenths of °C with a quality "
            "code. Give the file as it was downloaded."
        )
        raise BadTable([Problem(message, bad[0], table.value_heading)])
    cells = {text: _cell(match[1], match[2]) for text, match in known.items() if match}
    table.set_values([cells.get(text, "") for text in texts])
    return True


def _cell(tenths: str, code: str) -> Cell:
    if tenths[1:] == "9999":
        return ""
    return f"{int(tenths) / 10}s" if code in SUSPECT_CODES else StoredNumber(str(int(tenths) / 10))
