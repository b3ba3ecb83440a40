"""What calamine does not tell about a sheet, taken from its XML.

It reads an error or an uncalculated formula as a blank, drops number formats, and sets memory aside
for the whole rectangle that the cells span.
"""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache

from msoc_review.tables import limits
from msoc_review.tables.grid import Unreadable, column_letter
from msoc_review.tables.workbook.cells import LAST_DAY, UNCALCULATED, error_cell, no_date

Position = tuple[int, int]  # Row and column, from 0.

_OPEN = rb"<(?:\w+:)?"
_FILLED = rb"""\sr=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>"""
_VALUE = _OPEN + rb"v>([^<]+)"
_STYLE = re.compile(rb"""\ss=["']([0-9]{1,9})["']""")
_ROW_OR_CELL = re.compile(_OPEN + rb"(row|c)(?=[\s>/])([^<>]*)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""")
_FORMULA = rb"(?:" + _OPEN + rb"f\b[^<]*(?:</(?:\w+:)?f>\s*)?)"
_UNLIKE_A_DAY = rb"\s*(?:[-+iInN]|[0-9]{7}|[0-9.]+[eE])"


def with_references(xml: bytes) -> bytes:
    """A cell need not say where it is. Then it follows the one before it."""
    if xml.count(b'<c r="') == xml.count(b"<c ") > 0 and b"<c>" not in xml and b"<c/>" not in xml:
        return xml
    row = column = 0

    def referenced(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(stated[2]) if stated else row + 1, 0
            return tag[0]
        column = _column(stated[1]) + 1 if stated else column + 1
        place = f' r="{column_letter(column - 1)}{int(stated[2]) if stated else row}"'.encode()
        return xml[tag.start() : tag.end(1)] + place + _REFERENCE.sub(b"", tag[2]) + b">"

    return _ROW_OR_CELL.sub(referenced, xml)


def check_extent(xml: bytes) -> None:
    if xml.count(b"</row>") > limits.MAX_ROWS:  # Some may hold nothing but formatting.
        limits.check_rows(sum(b"</c>" in row for row in xml.split(b"</row>")), with_header=True)
    letters, height = set(), 0
    for match in re.finditer(_FILLED, xml):
        letters.add(match[1])
        height = max(height, int(match[2]))
    limits.check_cells(height * max((_column(each) + 1 for each in letters), default=0))


def unreadable_cells(xml: bytes, *, awaits_calculation: bool) -> dict[Position, Unreadable]:
    found = {}
    if re.search(rb"""t=["']e["']""", xml):
        for position, match in _cells(xml, rb"""(?=[^<>]*\st=["']e["'])""", rb"(?s:(.*?))</(?:\w+:)?c>"):
            value = re.search(_VALUE, match[3])
            found[position] = error_cell(value[1].decode(errors="replace") if value else "#VALUE!")
    if re.search(rb"[<:]f[\s>/]", xml):
        formula = rb"\s*" + _FORMULA + rb"(?:" + _VALUE + rb")?"
        for position, match in _cells(xml, rb"""(?![^<>]*\st=["'](?:str|e)["'])""", formula):
            # Some libraries store 0 in place of a result.
            if match[3] is None or (awaits_calculation and match[3] in (b"0", b"0.0")):
                found[position] = UNCALCULATED
    return found


def formatted_cells(xml: bytes, formats: dict[int, str]) -> dict[Position, str]:
    if not formats:
        return {}
    return {position: formats[style] for position, style, _ in _styled(xml, formats)}


def without_impossible_dates(xml: bytes, styles: Collection[int]) -> tuple[bytes, dict[Position, Unreadable]]:
    """calamine panics at some, and reads a negative one as a time of day."""
    if not (styles and re.search(rb"v>" + _UNLIKE_A_DAY, xml)):
        return xml, {}
    found, kept, start = {}, [], 0
    value = rb"\s*" + _FORMULA + rb"?" + _OPEN + rb"v>(?=" + _UNLIKE_A_DAY + rb")([^<]+)"
    for position, _, match in _styled(xml, styles, rb"""(?![^<>]*\st=["'][^n])""", value):
        if not 0 <= (number := float(match[3])) <= LAST_DAY:
            found[position] = no_date(number)
            kept += [xml[start : match.start(3)], b"0"]
            start = match.end(3)
    return b"".join([*kept, xml[start:]]), found


def _styled(
    xml: bytes, styles: Collection[int], condition: bytes = b"", content: bytes = b""
) -> Iterator[tuple[Position, int, re.Match[bytes]]]:
    if 0 not in styles:  # Which is that of a cell that names none.
        condition += rb"""(?=[^<>]*\ss=["'](?:%b)["'])""" % "|".join(map(str, styles)).encode()
    for position, match in _cells(xml, condition, content):
        stated = _STYLE.search(match[0])
        if (style := int(stated[1]) if stated else 0) in styles:
            yield position, style, match


def _cells(xml: bytes, condition: bytes, content: bytes = b"") -> Iterator[tuple[Position, re.Match[bytes]]]:
    for match in re.finditer(_OPEN + rb"c(?=\s)" + condition + rb"[^<>]*?" + _FILLED + content, xml):
        yield (int(match[2]) - 1, _column(match[1])), match


@lru_cache(maxsize=limits.MAX_COLUMNS)
def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
