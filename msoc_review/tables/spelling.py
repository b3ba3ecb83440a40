"""Names matched as people spell them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

from msoc_review.tables.values import BadValue, quoted

T = TypeVar("T")
_LONGEST_NAME = 200


def spelling_key(text: str) -> str:
    """Without letter case, spaces and punctuation: `PSE&G` and `pseg` are one name."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text[:_LONGEST_NAME]).casefold())


class Choice(Generic[T]):
    """A parser for one of a closed list. Each value is also known by its own `str`."""

    def __init__(self, what: str, spellings: Mapping[T, Iterable[str]]) -> None:
        self._what = what
        self._names = [str(value) for value in spellings]
        self._values = {
            spelling_key(name): value for value, names in spellings.items() for name in (str(value), *names)
        }

    def get(self, text: str) -> T | None:
        return self._values.get(spelling_key(text))

    def nearest(self, text: str) -> list[T]:
        """The values that `text` is a part of, such as both kinds of solar; or else the closest one."""
        from difflib import get_close_matches

        key = spelling_key(text)
        keys = [each for each in self._values if len(key) > 3 and each.startswith(key)]
        keys = keys or get_close_matches(key, self._values, n=1, cutoff=0.72)
        return list(dict.fromkeys(self._values[each] for each in keys))

    def __call__(self, text: str) -> T:
        value = self.get(text)
        if value is None:
            hint = did_you_mean(self.nearest(text)) or f"Use one of: {', '.join(self._names)}."
            raise BadValue(f"{quoted(text)} is not {self._what}. {hint}")
        return value


def did_you_mean(values: Iterable[object]) -> str:
    names = " or ".join(map(str, values))
    return f"Did you mean {names}?" if names else ""
