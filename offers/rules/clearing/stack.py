"""Every block of every bid, as arrays."""

from itertools import chain

import numpy as np

from offers.rules.clearing import solver
from offers.rules.clearing.areas import Floats, Indexes, Tree
from offers.rules.clearing.bids import Inputs


def group_key(name: str) -> str:
    return " ".join(name.split()).casefold()


class Stack:
    def __init__(self, inputs: Inputs) -> None:
        self.market, self.bids, self.tree = inputs.market, inputs.bids, Tree(inputs.market.areas)
        names = {group_key(bid.group): bid.group for bid in reversed(self.bids)}  # As first written.
        numbers = {key: number for number, key in enumerate(sorted(names))}
        self.group_names = [names[key] for key in numbers]
        self.bid_groups: Indexes = np.array([numbers[group_key(bid.group)] for bid in self.bids], np.intp)
        self.bid_places: Indexes = np.array([self.tree.number[bid.lda] for bid in self.bids], np.intp)
        sizes = np.array([len(bid.mw) for bid in self.bids], np.intp)
        self.owners: Indexes = np.repeat(np.arange(len(self.bids)), sizes)  # The bid of each block.
        self.groups, self.places = self.bid_groups[self.owners], self.bid_places[self.owners]
        self.mw, self.prices = self._column("mw"), self._column("prices")
        self.floors, self.ceilings = self._column("floors"), self._column("ceilings")
        self.at_limits = self._column("at_limits")

    def _column(self, name: str) -> Floats:
        return np.fromiter(chain.from_iterable(getattr(bid, name) for bid in self.bids), float)

    def clear(self, prices: Floats) -> solver.Cleared:
        return solver.clear(self.tree, self.places, self.mw, prices)
