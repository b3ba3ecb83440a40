"""Pausing the garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """For work whose many objects live until its end, so that searching them for garbage only wastes time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
