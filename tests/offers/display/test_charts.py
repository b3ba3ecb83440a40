import random
from itertools import accumulate

import pytest

from offers.display.charts import staircase
from offers.services import overviews


def test_a_thinned_curve_keeps_wide_blocks_and_stays_within_a_pixel():
    dice = random.Random(1)
    blocks = [(dice.uniform(0.1, 20), dice.uniform(0, 400)) for _ in range(20_000)] + [(30_000, 123.45)]
    ranked = sorted(blocks, key=lambda block: block[1])
    ends = dict(zip((price for _, price in ranked), accumulate(mw for mw, _ in ranked), strict=True))
    edges, prices = (each.tolist() for each in staircase(blocks))
    assert len(edges) < 3_100
    assert edges == pytest.approx([ends[price] for price in prices])
    assert (prices[0], prices[-1]) == (ranked[0][1], ranked[-1][1])
    widths = {price: end - start for price, start, end in zip(prices, [0, *edges], edges, strict=False)}
    assert widths.pop(123.45) == pytest.approx(30_000)
    assert max(widths.values()) < edges[-1] / 800


def test_the_overviews_curve_follows_the_offers(world):
    assert overviews._blocks(world.auction).size == 0
    empty = overviews.supply_svg(world.auction)
    world.prepare()
    world.submit("0", "20")  # 50 MW each, with an EFORd of 6% and a cap of $13.77.
    assert overviews._blocks(world.auction).tolist() == [[47, 0, 0], [47, 20, 13.77]]
    assert overviews.supply_svg(world.auction) != empty
