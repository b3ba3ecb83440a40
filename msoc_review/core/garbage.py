"""Sparing the garbage collector work that would free nothing."""

import atexit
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
def never_collected() -> Iterator[None]:
    """For the last work of a process: what it leaves is not searched afterwards either."""
    with uncollected():
        try:
            yield
        finally:
            gc.freeze()


def collect_less_often() -> None:
    """For a whole process of ours. Most of what it makes is imported code, or is freed by its count."""
    gc.set_threshold(50_000, 4, 4)  # A full search still comes after a million or two new objects.
    atexit.register(gc.freeze)  # Or Python searches all that is left, once more, as it exits.
