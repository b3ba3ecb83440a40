"""What calamine does not tell about a sheet, taken from its XML.

It reads an error or an uncalculated formula as a blank, drops number formats, and sets memory aside
for the whole rectangle that the cells span.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from msoc_review.tables import limits
from msoc_review.tables.grid import Unreadable

Position = tuple[int, int]  # Row and column, from 0.

_OPEN = rb"<(?:\w+:)?"
_FILLED = rb"""\sr=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>"""
_VALUE = _OPEN + rb"v>([^<]+)"
_UNCALCULATED = Unreadable(
    "=", "The formula has no stored result. Open the workbook in a spreadsheet and save it again."
)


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
            text = value[1].decode(errors="replace")[:20] if value else "#VALUE!"
            found[position] = Unreadable(text, f"The cell holds the error {text}.")
    if re.search(rb"[<:]f[\s>/]", xml):
        formula = rb"\s*" + _OPEN + rb"f\b[^<]*(?:</(?:\w+:)?f>\s*)?(?:" + _VALUE + rb")?"
        for position, match in _cells(xml, rb"""(?![^<>]*\st=["'](?:str|e)["'])""", formula):
            # Some libraries store 0 in place of a result.
            if match[3] is None or (awaits_calculation and match[3] == b"0"):
                found[position] = _UNCALCULATED
    return found


def formatted_cells(xml: bytes, formats: dict[int, str]) -> dict[Position, str]:
    found = {}
    for code in set(formats.values()):
        styles = "|".join(str(style) for style, each in formats.items() if each == code).encode()
        for position, _ in _cells(xml, rb"""(?=[^<>]*\ss=["'](?:%b)["'])""" % styles):
            found[position] = code
    return found


def _cells(xml: bytes, condition: bytes, content: bytes = b"") -> Iterator[tuple[Position, re.Match[bytes]]]:
    for match in re.finditer(_OPEN + rb"c(?=\s)" + condition + rb"[^<>]*?" + _FILLED + content, xml):
        yield (int(match[2]) - 1, _column(match[1])), match


@lru_cache(maxsize=limits.MAX_COLUMNS)
def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
