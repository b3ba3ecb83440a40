"""Outcomes in order: by sorting all, or by counting them into bins and sorting the bins that are read."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .sampling import Floats, blocks

Ranks = NDArray[np.intp]
Bins = NDArray[np.uint16]

_BINS = 32_768  # With more, their counts leave the processor's cache. With fewer, there is more to sort.


class Ordered(Protocol):
    """What can be asked of outcomes as if they were sorted. Every kind gives the same bits."""

    size: int
    least: np.floating[Any]
    most: np.floating[Any]

    def at(self, ranks: Ranks) -> Floats: ...

    def below(self, limits: Floats) -> Ranks:
        """How many outcomes are less than each. The limits lie from the least to the most."""

    def places_from(self, limit: Floats) -> Ranks:
        """Where the outcomes of at least this limit lie among the unsorted ones, in order."""

    def excess(self, rank: int) -> float:
        """The sum of what the outcomes exceed the one of this rank by."""


class Sorted:
    def __init__(self, values: Floats, spare: Floats) -> None:
        self.values = np.add(values, 0.0, out=spare)  # turns −0.0 into 0.0, since they sort in either order
        self.values.sort()
        self._unsorted = values
        self.size, self.least, self.most = len(values), self.values[0], self.values[-1]

    def at(self, ranks: Ranks) -> Floats:
        return self.values[ranks]

    def below(self, limits: Floats) -> Ranks:
        return np.searchsorted(self.values, limits)

    def places_from(self, limit: Floats) -> Ranks:
        return np.flatnonzero(self._unsorted >= limit)

    def excess(self, rank: int) -> float:
        return float((self.values[rank:] - self.values[rank]).sum(dtype=float))


class _Pool(NamedTuple):
    """All the outcomes of some bins."""

    holds: NDArray[np.bool_]  # For each bin.
    values: Floats
    bins: Bins
    places: Ranks | None  # Among all outcomes; None if it holds them all.

    def members(self, wanted: NDArray[np.bool_]) -> Ranks:
        is_wanted = np.empty(len(self.bins), bool)
        for block in blocks(len(self.bins)):
            wanted.take(self.bins[block], out=is_wanted[block], mode="wrap")  # The mode spares a copy.
        return is_wanted.nonzero()[0]


class Binned:
    """A greater outcome never has a lower bin, so the counts say which bin holds a rank.

    A bin that is asked for is picked out of a pool, which `expect` makes small in one pass over the outcomes.
    """

    def __init__(self, values: Floats, spare: Floats) -> None:
        self.size, self.least, self.most = len(values), values.min() + 0, values.max() + 0
        span = float(self.most) - float(self.least)
        self._scale = values.dtype.type(min((_BINS - 1) / span, 1e30) if span else 0)
        bins = spare.view(np.uint16)[: self.size]
        for block in blocks(self.size):
            bins[block] = self._scaled(values[block])
        self._starts = np.zeros(_BINS + 1, np.intp)  # The rank of each bin's first outcome.
        np.add.at(self._starts[1:], bins, 1)
        self._starts.cumsum(out=self._starts)
        self._all = self._pool = _Pool(np.ones(_BINS, bool), values, bins, None)
        self._is_sorted, self._sorted, self._sorted_bins = np.zeros(_BINS, bool), values[:0], bins[:0]

    def expect(self, ranks: Ranks, limits: Floats, tail_from: int) -> None:
        """Prepare for these ranks and limits, and for any rank in the tail. It changes no answer."""
        bins = np.concatenate([self._bins_at(ranks), self._bins_of(limits)])
        wanted = _marked(bins)
        wanted[self._bins_at(np.array(tail_from)) :] = True
        places = self._all.members(wanted)
        self._pool = _Pool(wanted, self._all.values.take(places), self._all.bins.take(places), places)
        self._sort(bins)

    def at(self, ranks: Ranks) -> Floats:
        places: Ranks = ranks - self._sort(self._bins_at(ranks))
        return self._sorted[places]

    def below(self, limits: Floats) -> Ranks:
        skipped = self._sort(self._bins_of(limits))
        return skipped + self._sorted.searchsorted(limits)

    def places_from(self, limit: Floats) -> Ranks:
        pool = self._pool_from(limit)
        found = (pool.values >= limit).nonzero()[0]
        return found if pool.places is None else pool.places.take(found)

    def excess(self, rank: int) -> float:
        least = self.at(np.array(rank))
        values = self._pool_from(least).values
        total = float(np.maximum(values - least, 0).sum(dtype=float))
        # Each difference is a whole number of half-steps of `least`. While a double holds their sum, no
        # addition rounds, and the order does not matter.
        if total < float(np.spacing(abs(least))) * 2**51:
            return total
        return float((np.sort(values[values >= least])[rank - self.size :] - least).sum(dtype=float))

    def _scaled(self, values: Floats) -> Floats:
        scaled: Floats = values - self.least
        scaled *= self._scale
        return scaled

    def _bins_of(self, values: Floats) -> Bins:
        return self._scaled(values).astype(np.uint16)

    def _bins_at(self, ranks: Ranks) -> Bins:
        return self._starts[1:].searchsorted(ranks, "right").astype(np.uint16)

    def _pool_from(self, limit: Floats) -> _Pool:
        return self._pool if self._pool.holds[self._bins_of(limit) :].all() else self._all

    def _sort(self, bins: Bins) -> Ranks:
        """Have these bins in `_sorted`. Returns how many outcomes below each are not there."""
        if not self._is_sorted[bins].all():
            pool = self._pool if self._pool.holds[bins].all() else self._all
            self._is_sorted = _marked(bins)
            self._sorted = np.sort(pool.values.take(pool.members(self._is_sorted)) + 0.0)
            self._sorted_bins = self._bins_of(self._sorted)
        return self._starts[bins] - self._sorted_bins.searchsorted(bins)


def _marked(bins: Bins) -> NDArray[np.bool_]:
    marks = np.zeros(_BINS, bool)
    marks[bins] = True
    return marks
