"""The cells of PJM's planning parameter workbook, whose rows differ in length and indent."""

from msoc_review.tables.grid import Line
from msoc_review.tables.units import without_unit


def text_at(line: Line, at: int) -> str:
    return str(without_unit(line.cells[at], "$/MW-day ICAP UCAP")).strip() if at < len(line.cells) else ""


def label_of(line: Line) -> str:
    return next((text for cell in line.cells if (text := str(cell).strip())), "")
