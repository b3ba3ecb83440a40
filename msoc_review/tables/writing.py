"""CSV in which numbers stay numbers and text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

Value = str | int | Decimal | None

# Text that already starts with apostrophes gets one more, so that reading can always take one off.
_FORMULA = re.compile(r"['\s]*[-=+@－＝＋＠]")
# Semicolons and tabs too, because a spreadsheet in another locale splits there.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def escape_formula(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[Value]]) -> Iterator[str]:
    yield _line(header)
    yield from map(_line, rows)


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    """For a download. Excel needs the byte-order mark to take a file for UTF-8."""
    return "".join(csv_lines(header, rows)).encode("utf-8-sig")


def _line(values: Sequence[Value]) -> str:
    return ",".join(map(_field, values)) + "\n"


def _field(value: Value) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return f"{value:f}" if isinstance(value, Decimal) else str(value)
    text = escape_formula(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
