"""Pausing the garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """For work whose many objects live until its end, so that searching them for garbage only wastes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def uncollected_until_exit() -> Iterator[None]:
    """For a whole short process. Python would otherwise search all that it made, once more, as it exits."""
    with uncollected():
        try:
            yield
        finally:
            gc.freeze()
