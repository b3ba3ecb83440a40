"""The order that people expect: CT 2 before CT 10, whatever the case or accent, and blanks last.

It is worked out here, since SQLite and PostgreSQL collate differently and neither counts by default.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, TypeVar

Row = TypeVar("Row")
_NUMBER = re.compile("0*([0-9]+)")


@lru_cache(maxsize=2**15)
def natural_key(text: str) -> str:
    """A number is led by its length, so that the shorter comes first."""
    letters = unicodedata.normalize("NFKD", " ".join(text.split())).casefold()
    if not letters.isascii():
        letters = "".join(each for each in letters if not unicodedata.combining(each))
    return _NUMBER.sub(lambda number: f"{len(number[1]):04}{number[1]}", letters)


def ordered(rows: Iterable[Row], by: Callable[[Row], Any], *, descending: bool = False) -> list[Row]:
    """Rows that tie keep their order. Blanks come last in either direction."""
    known, keys, blank = [], [], []
    for row in rows:
        if (value := by(row)) is None or value == "":
            blank.append(row)
        else:
            known.append(row)
            keys.append(natural_key(value) if isinstance(value, str) else value)
    places = sorted(range(len(known)), key=keys.__getitem__, reverse=descending)
    return [known[place] for place in places] + blank
