"""A unit that a heading or a cell's format states, against the one that is needed."""

import re
from functools import lru_cache

from msoc_review.tables.grid import Cell, StoredNumber

_SAME_UNIT = {
    **{"usd": "$", "dollars": "$", "yr": "year", "percent": "%", "pct": "%", "℉": "f", "℃": "c"},
    **dict.fromkeys(("h", "hr", "hrs"), "hours"),
}
_FILLER = frozenset({"per", "in", "required", "optional"})


@lru_cache(maxsize=1024)
def unit_words(text: str) -> frozenset[str]:
    words = re.findall(r"[$%‰€£¥¢℉℃]|[^\W_]+", text.casefold())
    return frozenset(_SAME_UNIT.get(word, word) for word in words) - _FILLER


def fits(stated: str, needed: str) -> bool:
    return unit_words(stated) <= unit_words(needed)


def without_unit(cell: Cell, needed: str) -> Cell:
    """The bare number, if the cell's format adds the unit that is needed. Any other cell stays."""
    if isinstance(cell, StoredNumber) and cell.unit and fits(cell.unit, needed):
        return StoredNumber(cell.number)
    return cell
