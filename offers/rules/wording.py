"""Text with two readers. Someone mending a sheet needs a column's key; someone reading a page does not."""

from collections.abc import Iterable
from typing import Self


class Keyed(str):
    """The text itself names keys, for commands and scripts. `words` is the same without them."""

    words: str

    def __new__(cls, text: str, words: str = "") -> Self:
        made = super().__new__(cls, text)
        made.words = words or text
        return made


class Missing(str):
    """An input or a parameter that a calculation lacks. It reads as "Net E&AS revenue (net_eas)"."""

    label: str
    key: str

    def __new__(cls, label: str, key: str = "", *, is_parameter: bool = False) -> Self:
        made = super().__new__(cls, f"{label} ({'parameter ' * is_parameter}{key})" if key else label)
        made.label, made.key = label, key
        return made


def labels(missing: Iterable[Missing]) -> str:
    return "; ".join(each.label for each in missing)


def naming(opening: str, missing: tuple[Missing, ...]) -> Keyed:
    return Keyed(f"{opening} {'; '.join(missing)}.", f"{opening} {labels(missing)}.")
