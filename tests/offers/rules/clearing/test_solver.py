import random
from itertools import pairwise

import highspy
import numpy as np
import pytest

from offers.rules.clearing.areas import Area, Tree
from offers.rules.clearing.solver import clear
from offers.rules.clearing.variants import Changes, clear_all
from tests.offers.rules.clearing.markets import EAST, RTO, Drawn, curve

SMALL = 1e-7


def cleared(areas, *blocks):
    """Each block is its area's number, MW and price."""
    places, mw, prices = np.array(blocks, float).reshape(-1, 3).T
    return clear(Tree(areas), places.astype(np.intp), mw, prices)


def test_the_worked_example_with_a_constrained_lda():
    result = cleared([RTO, EAST], (0, 125, 0), (1, 25, 0))
    assert result.prices == pytest.approx([100, 225])
    assert result.area_mw == pytest.approx([150, 25])
    assert result.daily_payments == pytest.approx(18_125)


@pytest.mark.parametrize(
    ("blocks", "price", "mw"),
    [
        ([], 200, []),
        ([(50, 0)], 200, [50]),
        ([(300, 0)], 0, [300]),
        ([(50, 200.01)], 200, [0]),
        ([(150, 200)], 200, [100]),
        ([(120, 0), (50, 170)], 160, [120, 0]),
        ([(120, 0), (60, 100), (30, 100), (0, 100)], 100, [120, 20, 10, 0]),
    ],
    ids=["none", "short", "long", "above the top", "at the top", "between blocks", "pro rata"],
)
def test_one_area(blocks, price, mw):
    result = cleared([RTO], *((0, *block) for block in blocks))
    assert result.prices == pytest.approx([price])
    assert result.block_mw == pytest.approx(mw)


def test_all_that_is_offered_at_a_price_floor_clears():
    floored = Area("RTO", "", 0, [(100, 200), (150, 100)])
    result = cleared([floored], (0, 900, 100), (0, 10, 100.01))
    assert (result.prices.tolist(), result.block_mw.tolist()) == ([100], [900, 0])


def test_a_tie_is_shared_across_an_lda_that_is_not_constrained():
    result = cleared([RTO, Area("EAST", "RTO", 99, EAST.points)], (0, 100, 100), (1, 200, 100))
    assert result.block_mw == pytest.approx([50, 100])


def test_the_equilibrium_holds_on_random_trees():
    constrained = 0
    for seed in range(600):
        drawn = Drawn(seed)
        result = clear(drawn.tree, drawn.places, drawn.mw, drawn.prices)
        chains = [drawn.around(number) for number in range(len(drawn.areas))]
        pays_for_more = []
        for number, area in enumerate(drawn.tree.areas):
            mw = result.block_mw[[number in chains[place] for place in drawn.places]].sum()
            assert result.area_mw[number] == pytest.approx(mw), seed
            parent = result.prices[chains[number][1]] if number else 0
            # On a vertical step, any price of the step is on the curve.
            low, high = (max(parent, curve(area, mw + area.cetl + step)) for step in (SMALL, -SMALL))
            assert low - SMALL <= result.prices[number] <= high + SMALL, seed
            pays_for_more.append(curve(area, mw + area.cetl + 1e-4))
            constrained += bool(number and result.prices[number] > parent)

        paid, shares = result.prices[drawn.places], {}
        assert result.daily_payments == pytest.approx((paid * result.block_mw).sum()), seed
        blocks = zip(drawn.places, drawn.mw, drawn.prices, result.block_mw, paid, strict=True)
        for place, mw, price, taken, area_price in blocks:
            assert -SMALL <= taken <= mw + SMALL, seed
            if taken > SMALL:
                assert price <= area_price + SMALL, seed
            if taken < mw - SMALL:
                assert price >= area_price - SMALL, seed
                assert all(pays_for_more[each] < price for each in chains[place]), seed
            if mw:
                assert abs(taken / mw - shares.setdefault((place, price), taken / mw)) < SMALL, seed
    assert constrained > 200


def test_a_higher_offer_never_lowers_a_price():
    raised = 0
    for seed in range(600):
        drawn = Drawn(seed)
        higher = drawn.prices + [drawn.figure(80) * (drawn.random.random() < 0.3) for _ in drawn.prices]
        before, after = (clear(drawn.tree, drawn.places, drawn.mw, each) for each in (drawn.prices, higher))
        assert (after.prices >= before.prices - SMALL).all(), seed
        raised += (after.prices > before.prices + SMALL).any()
    assert raised > 100


def test_variants_cleared_together_agree_with_each_cleared_afresh():
    for seed in range(250):
        drawn, entries, afresh = Drawn(seed), [], []
        for variant in range(seed % 7):
            places, mw, prices = drawn.places, drawn.mw, drawn.prices.copy()
            for block in drawn.random.sample(range(len(mw)), min(len(mw), variant)):
                entries.append((variant, places[block], -mw[block], prices[block]))
                prices[block] = drawn.price()
                entries.append((variant, places[block], mw[block], prices[block]))
            if variant % 2:
                added = drawn.random.randrange(len(drawn.areas)), drawn.figure(60), 0
                entries.append((variant, *added))
                places, mw, prices = map(np.append, (places, mw, prices), added)
            afresh.append(clear(drawn.tree, places, mw, prices))
        variants, where, moved, at = np.array(entries, float).reshape(-1, 4).T
        changes = Changes(variants.astype(np.intp), where.astype(np.intp), moved, at)
        together = clear_all(drawn.tree, drawn.places, drawn.mw, drawn.prices, changes, len(afresh))
        assert together.daily_payments == pytest.approx([each.daily_payments for each in afresh], abs=1e-6), (
            seed
        )
        for variant, each in enumerate(afresh):
            assert together.prices[:, variant] == pytest.approx(each.prices, abs=1e-6), seed


def by_highs(points, blocks):
    """The most that demand is worth less what supply costs, a quadratic program: its price, and each MW."""
    stretches = [(points[0][0], points[0][1], 0), (highspy.kHighsInf, points[-1][1], 0)] + [
        (right - left, high, (high - low) / (right - left)) for (left, high), (right, low) in pairwise(points)
    ]
    columns = [(mw, price, 0, 1) for mw, price in blocks]
    columns += [(mw, -price, slope, -1) for mw, price, slope in stretches]
    most, costs, slopes, signs = np.array(columns, float).T.copy()
    count, solver = len(columns), highspy.Highs()
    each = np.arange(count, dtype=np.int32)
    solver.silent()
    solver.addVars(count, np.zeros(count), most)
    solver.changeColsCost(count, each, costs)
    solver.addRow(0, 0, count, each, signs)
    solver.passHessian(count, count, highspy.HessianFormat.kTriangular, each, each, slopes)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    solution = solver.getSolution()
    return solution.row_dual[0], solution.col_value[: len(blocks)]


def test_one_area_agrees_with_highs():
    for seed in range(100):
        draw = random.Random(seed)
        count = draw.randint(2, 4)
        mw, prices = draw.sample(range(50, 300, 10), count), draw.sample(range(5, 300, 5), count)
        points = list(zip(sorted(mw), sorted(prices, reverse=True), strict=True))
        # With no ties and some MW at $0, there is one answer.
        blocks = [(10, 0), *((draw.uniform(1, 80), draw.uniform(0, 300)) for _ in range(draw.randint(1, 12)))]
        price, taken = by_highs(points, blocks)
        result = cleared([Area("RTO", "", 0, points)], *((0, *block) for block in blocks))
        assert result.prices == pytest.approx([price], abs=1e-3), seed
        assert result.block_mw == pytest.approx(taken, abs=1e-2), seed
