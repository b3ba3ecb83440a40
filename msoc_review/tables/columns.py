"""What a table should hold."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from msoc_review.tables.spelling import Choice
from msoc_review.tables.values import BadValue, quoted
from msoc_review.tables.writing import unescape_formula

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_KEPT_AS_TEXT = re.compile(r'="([0-9]+)"')  # How exports keep an id's leading zeros from Excel.
_SPREADSHEET_ERRORS = frozenset({"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"})
_YES_OR_NO = Choice("yes or no", {"yes": ("y", "true", "1"), "no": ("n", "false", "0")})


def parse_text(text: str, *, max_length: int = 200) -> str:
    """One line, with single spaces."""
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    if text in _SPREADSHEET_ERRORS:
        raise BadValue(f"The cell holds the error {text}.")
    text = wrapped[1] if (wrapped := _KEPT_AS_TEXT.fullmatch(text)) else unescape_formula(text)
    if not text:
        raise BadValue("The cell holds only invisible characters.")
    if len(text) > max_length:
        raise BadValue(f"{quoted(text)} is longer than {max_length:,} characters.")
    return text


def parse_yes_or_no(text: str) -> bool:
    return _YES_OR_NO(text) == "yes"


@dataclass(frozen=True, slots=True)
class Column:
    """`parse` gets a cell's text, never blank, and raises `ValueError` with a sentence for the user.

    A column with a `unit` (empty for a ratio) is numeric: `parse` also gets the file's `decimal_mark`,
    and a heading that states another unit is refused.
    """

    name: str
    parse: Callable[..., Any] = parse_text
    aliases: tuple[str, ...] = ()
    required: bool = False
    default: Any = None
    unit: str | None = None
    stands_alone: bool = False  # A row may hold nothing else, so a lone cell is not taken for a footnote.

    @property
    def accepted_units(self) -> str:
        return f"{self.unit} {self.name}" if self.unit else "% fraction ratio x"
