"""The LDAs that the site has added. `offers` keeps them, and joins them here without loading the readers."""

from collections.abc import Callable, Iterable

ADDED_AREAS: list[Callable[[], Iterable[str]]] = []
