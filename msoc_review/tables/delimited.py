"""Text separated by commas, semicolons, tabs or bars, to a grid."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from msoc_review.tables import limits
from msoc_review.tables.decoding import decode
from msoc_review.tables.grid import Grid, Line
from msoc_review.tables.other_kinds import refuse_by_text
from msoc_review.tables.problems import BadTable

DELIMITERS = ",;\t|"
_SAMPLE_CHARACTERS = 200_000
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
# Not `splitlines`, which also breaks at form feeds and Unicode separators.
_TEXT_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_UNCLOSED = 'A quotation mark (") opens a cell that is never closed. Close it, or remove it.'


def read_delimited(data: bytes, is_heading: Callable[[str], bool] | None = None) -> Grid:
    """`is_heading` recognises the expected column names, which settles the delimiter beyond doubt."""
    text, warnings = decode(data)
    refuse_by_text(text)
    if declared := _DECLARATION.match(text):
        # Excel hides this line, so it has no row number.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = _TEXT_LINE.findall(text, 0, _SAMPLE_CHARACTERS)[: 2 * limits.MAX_ROWS_TO_HEADER]
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(sample, candidate, is_heading))
    line_count = max(text.count("\n"), text.count("\r"))
    if line_count > limits.MAX_TEXT_LINES:
        limits.check_rows(line_count)
    limits.check_cells(text.count(delimiter) + line_count)
    return Grid(_lines(_TEXT_LINE.findall(text), delimiter), delimiter=delimiter, warnings=warnings)


def _fit(sample: list[str], delimiter: str, is_heading: Callable[[str], bool] | None) -> tuple[int, int]:
    """The most headings in one row; then the most cells in rows of one width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):  # The full reading reports it, with its row.
        rows.extend(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
    headings = [sum(map(is_heading, row)) for row in rows] if is_heading else []
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(headings, default=0), max((width * count for width, count in widths.items()), default=0)


def _lines(text_lines: list[str], delimiter: str) -> list[Line]:
    reader = csv.reader(text_lines, delimiter=delimiter, skipinitialspace=True)
    lines: list[Line] = []
    number = start = 0
    try:
        for number, cells in enumerate(reader, 1):
            end = reader.line_num
            if end - start > 1 or end == len(text_lines):
                _check_quotes(text_lines[start:end], delimiter, number)
            start = end
            if "".join(cells).strip():
                lines.append(Line(number, cells))
                limits.check_columns(len(cells), number)
                limits.check_rows(len(lines), with_header=True)
    except csv.Error:
        message = f"A cell runs past {csv.field_size_limit():,} characters. Is a quotation mark left open?"
        raise BadTable.because(message, number + 1) from None
    return lines


def _check_quotes(record: list[str], delimiter: str, number: int) -> None:
    """A stray quotation mark would swallow the rows after it without a word."""
    if len(record) == 1 and record[0].count('"') % 2 == 0:
        return
    unpadded = [re.sub(r'" +', '"', line) for line in record]
    try:
        list(csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise BadTable.because(_UNCLOSED, number) from None
