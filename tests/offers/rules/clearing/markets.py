"""Small markets for the clearing's tests: the specification's, and random ones."""

import random
from itertools import pairwise

import numpy as np

from offers.rules.clearing.areas import Area, Market, Tree
from offers.rules.clearing.auction import clear_auction
from offers.rules.clearing.bids import NO_CEILING, Bid, Inputs

DAYS = 365
RTO = Area("RTO", "", 0, [(100, 200), (200, 0)])
EAST = Area("EAST", "RTO", 20, [(40, 300), (60, 0)])


def bid(group, mw, price, lda="RTO", *, floor=0, cap=NO_CEILING, level=0, **rest):
    """An offer of one block, whose resource is named after its group unless one is given."""
    at_limits = level or min(max(price, floor), cap)
    resource = rest.pop("resource", group)
    return Bid(group, resource, group, lda, [mw], [price], [floor], [cap], [at_limits], **rest)


def outcome(*bids, areas=(RTO,), **market):
    return clear_auction(Inputs(market=Market("2026/2027", DAYS, list(areas), **market), bids=list(bids)))


def curve(area, mw):
    """Straight lines between the points, and flat beyond both ends."""
    if mw < area.points[0][0]:
        return area.points[0][1]
    for (left, high), (right, low) in pairwise(area.points):
        if left <= mw < right:
            return high + (low - high) * (mw - left) / (right - left)
    return area.points[-1][1]


class Drawn:
    """A tree and its blocks. Round figures make ties, flats and vertical steps common."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.is_round = seed % 3 > 0
        areas = []
        for number in range(self.random.randint(1, 7)):
            count, most = self.random.randint(2, 5), 150 if number else 400
            mw, prices = ([self.figure(top) for _ in range(count)] for top in (most, 120))
            points = list(zip(sorted(mw), sorted(prices, reverse=True), strict=True))
            parent = self.random.choice(areas).name if number else ""
            cetl = self.random.choice([0, self.figure(60), self.figure(60), 500]) if number else 0
            areas.append(Area(f"A{number}", parent, cetl, points))
        self.areas, self.tree = areas, Tree(areas)
        count = self.random.choice([0, 1, 4, 12, 30, 30, 400])
        self.places = np.array([self.random.randrange(len(areas)) for _ in range(count)], np.intp)
        self.mw = np.array([self.figure(40) / (16 if count > 100 else 1) for _ in range(count)], float)
        self.prices = np.array([self.price() for _ in range(count)], float)

    def figure(self, most):
        return self.random.randrange(0, most + 1, 10) if self.is_round else self.random.uniform(0, most)

    def price(self):
        return 0 if self.random.random() < 0.2 else self.figure(130)

    def around(self, area):
        """An area's number, and those of the areas that hold it."""
        names = [each.name for each in self.tree.areas]
        parent = self.tree.areas[area].parent
        return [area, *self.around(names.index(parent))] if parent else [area]
