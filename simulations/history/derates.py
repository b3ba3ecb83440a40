"""A unit's forced share of capacity over time, with overlapping events sized as GADS sizes them.

Available MW is what the unit has left, earlier derates included. So a derate's size is the MW available
just before it less its own. It keeps that size to its end, and counts for nothing under a full outage.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from .reading import BadHistory

MOST_AT_ONCE = 50


class Event(NamedTuple):
    start: int
    end: int
    is_forced: bool
    is_full: bool
    available_mw: float | None  # Of a derate. A planned one may not give it.
    place: str  # Its file and row.


class Stretch(NamedTuple):
    start: int
    end: int
    share: float


def forced_stretches(events: Sequence[Event], icap_mw: float, warnings: list[str]) -> list[Stretch]:
    """In order, and without overlaps."""
    # Of derates that start together, the deeper comes later, since it includes the other.
    ordered = sorted(
        (each for each in events if each.end > each.start),
        key=lambda each: (each.start, -(each.available_mw or 0), each.is_forced, each.end),
    )
    starting = {at: list(group) for at, group in groupby(ordered, lambda each: each.start)}
    edges = sorted({at for each in ordered for at in (each.start, each.end)})
    derates: list[tuple[Event, float | None]] = []  # With its size, or None if an earlier one hides it.
    forced_until = planned_until = edges[0] if edges else 0
    stretches: list[Stretch] = []
    for start, end in pairwise(edges):
        derates = [each for each in derates if each[0].end > start]
        for event in starting.get(start, ()):
            if not event.is_full:
                derates.append((event, _size(event, derates, icap_mw, warnings)))
            elif event.is_forced:
                if start < max(planned_until, forced_until):
                    warnings.append(
                        f"{event.place}: This forced outage starts during another outage. Its time counts "
                        "as forced, once. Check that the record is of one unit."
                    )
                forced_until = max(forced_until, event.end)
            else:
                planned_until = max(planned_until, event.end)
        forced_mw = sum(mw for event, mw in _taken(derates, icap_mw) if event.is_forced)
        share = 1.0 if start < forced_until else 0 if start < planned_until else forced_mw / icap_mw
        if stretches and stretches[-1][1:] == (start, share):
            stretches[-1] = stretches[-1]._replace(end=end)
        elif share:
            stretches.append(Stretch(start, end, share))
    return stretches


def _taken(derates: Iterable[tuple[Event, float | None]], icap_mw: float) -> list[tuple[Event, float]]:
    taken, left = [], icap_mw
    for event, size in derates:
        if event.available_mw is not None:
            mw = max(left - event.available_mw, 0) if size is None else min(size, left)
            taken.append((event, mw))
            left -= mw
    return taken


def _size(
    event: Event, earlier: Sequence[tuple[Event, float | None]], icap_mw: float, warnings: list[str]
) -> float | None:
    if len(earlier) >= MOST_AT_ONCE:
        raise BadHistory(
            [f"{event.place}: Over {MOST_AT_ONCE} derates run at once. Keep the rows of one unit."]
        )
    unsized = next((other for other, _ in earlier if other.available_mw is None), None)
    if event.is_forced and unsized:
        raise BadHistory([f"{unsized.place}: A forced derate starts during this one. Give its available MW."])
    if event.available_mw is None:
        return None
    before = icap_mw - sum(mw for _, mw in _taken(earlier, icap_mw))
    if event.available_mw < before:
        return before - event.available_mw
    if event.is_forced and earlier:
        warnings.append(
            f"{event.place}: Earlier derates had left only {before:,g} MW, "
            f"so this one to {event.available_mw:,g} MW counts once they end."
        )
    return None
