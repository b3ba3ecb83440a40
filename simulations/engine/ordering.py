"""Outcomes in order: by sorting all, or by counting them into bins and sorting the bins that are read."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .sampling import Floats, blocks

Ranks = NDArray[np.intp]

_BINS = 32_768  # Their counts stay in the processor's cache.


class Ordered(Protocol):
    """What can be asked of outcomes as if they were sorted. Every kind gives the same bits."""

    size: int
    least: np.floating[Any]
    most: np.floating[Any]

    def at(self, ranks: Ranks) -> Floats: ...

    def below(self, limits: Floats) -> Ranks:
        """How many outcomes are less than each. The limits lie from the least to the most."""

    def excess(self, rank: int) -> float:
        """The sum of what the outcomes exceed the one of this rank by."""


class Sorted:
    def __init__(self, values: Floats, spare: Floats) -> None:
        self.values = np.add(values, 0.0, out=spare)  # turns −0.0 into 0.0, since they sort in either order
        self.values.sort()
        self.size, self.least, self.most = len(values), self.values[0], self.values[-1]

    def at(self, ranks: Ranks) -> Floats:
        return self.values[ranks]

    def below(self, limits: Floats) -> Ranks:
        return np.searchsorted(self.values, limits)

    def excess(self, rank: int) -> float:
        return float((self.values[rank:] - self.values[rank]).sum(dtype=float))


class Binned:
    """A greater outcome never has a lower bin, so the counts say which bin holds a rank.

    A bin that is asked for is picked out of a pool, which `expect` makes small in one pass over the outcomes.
    """

    def __init__(self, values: Floats, spare: Floats) -> None:
        self.size, self.least, self.most = len(values), values.min() + 0, values.max() + 0
        span = float(self.most) - float(self.least)
        self._scale = values.dtype.type(min((_BINS - 1) / span, 1e30) if span else 0)
        bins, counts = spare.view(np.uint16)[: self.size], np.zeros(_BINS, np.intp)
        for block in blocks(self.size):
            bins[block] = self._places(values[block])
            counts += np.bincount(bins[block], minlength=_BINS)
        self._ends = counts.cumsum()
        self._starts = self._ends - counts
        self._all = self._pool = values, bins
        self._is_pooled, self._is_sorted = np.ones(_BINS, bool), np.zeros(_BINS, bool)
        self._sorted, self._sorted_bins = values[:0], bins[:0]

    def expect(self, ranks: Ranks, limits: Floats, tail_from: int) -> None:
        """Prepare for these ranks and limits, and for any rank in the tail. It changes no answer."""
        bins = np.concatenate([self._bins_at(ranks), self._bins_of(limits)])
        wanted = _marked(bins)
        wanted[self._bins_at(np.array(tail_from)) :] = True
        self._pool, self._is_pooled = self._members(wanted), wanted
        self._sort(bins)

    def at(self, ranks: Ranks) -> Floats:
        bins = self._bins_at(ranks)
        places = ranks - self._sort(bins)
        return self._sorted[places]

    def below(self, limits: Floats) -> Ranks:
        skipped = self._sort(self._bins_of(limits))
        return skipped + np.searchsorted(self._sorted, limits)

    def excess(self, rank: int) -> float:
        least, first = self.at(np.array(rank)), self._bins_at(np.array(rank))
        values, _ = self._pool if self._is_pooled[first:].all() else self._all
        total = float(np.maximum(values - least, 0).sum(dtype=float))
        # Each difference is a whole number of half-steps of `least`. While a double holds their sum, no
        # addition rounds, and the order does not matter.
        if total < float(np.spacing(abs(least))) * 2**51:
            return total
        return float((np.sort(values[values >= least])[rank - self.size :] - least).sum(dtype=float))

    def _places(self, values: Floats) -> Floats:
        places = values - self.least
        places *= self._scale
        return places

    def _bins_of(self, values: Floats) -> NDArray[np.uint16]:
        return self._places(values).astype(np.uint16)

    def _bins_at(self, ranks: Ranks) -> NDArray[np.uint16]:
        return np.searchsorted(self._ends, ranks, "right").astype(np.uint16)

    def _members(self, wanted: NDArray[np.bool_]) -> tuple[Floats, NDArray[np.uint16]]:
        values, bins = self._all if (wanted > self._is_pooled).any() else self._pool
        is_wanted = np.empty(len(bins), bool)
        for block in blocks(len(bins)):
            wanted.take(bins[block], out=is_wanted[block], mode="wrap")  # The mode spares a copy.
        places = np.flatnonzero(is_wanted)
        return values.take(places), bins.take(places)

    def _sort(self, bins: NDArray[np.uint16]) -> Ranks:
        """Have these bins in `_sorted`. Returns how many outcomes below each are not there."""
        if not self._is_sorted[bins].all():
            self._is_sorted = _marked(bins)
            self._sorted = np.sort(self._members(self._is_sorted)[0] + 0.0)
            self._sorted_bins = self._bins_of(self._sorted)
        return self._starts[bins] - np.searchsorted(self._sorted_bins, bins)


def _marked(bins: NDArray[np.uint16]) -> NDArray[np.bool_]:
    marks = np.zeros(_BINS, bool)
    marks[bins] = True
    return marks
