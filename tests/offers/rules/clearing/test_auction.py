"""Unless a test says otherwise, the RTO pays 400 − 2 × MW, and EAST 600 − 15 × the MW inside it."""

import pytest
from msgspec.structs import replace

from offers.rules.clearing.areas import Area
from tests.offers.rules.clearing.markets import DAYS, EAST, RTO, Drawn, bid, outcome


def prices(run):
    return [area.price for area in run.ldas.values()]


def rsi3(found, lda="RTO"):
    return {test.group: (pytest.approx(test.rsi3), test.fails) for test in found.tests if test.lda == lda}


def daily(impacts):
    return [each.impact / DAYS for each in impacts]


def test_the_worked_example_of_mitigation():
    found = outcome(bid("A", 120, 0), bid("B", 50, 150, cap=100))
    runs = [(run.ldas["RTO"].price, run.ldas["RTO"].cleared_mw) for run in (found.offered, found.mitigated)]
    assert runs == [(150, 125), (100, 150)]
    assert (found.offered.payments, found.mitigated.payments) == (18_750 * DAYS, 15_000 * DAYS)
    [impact] = found.impacts
    assert (impact.resource, impact.price, impact.price_at_limits) == ("B", 150, 100)
    assert daily(found.impacts) == daily(found.group_impacts) == [3_750]


def test_the_worked_example_of_the_test():
    found = outcome(
        *(bid(name, mw, 100) for name, mw in zip("ABCDEFGH", [60, 50, 40, *[30] * 5], strict=True))
    )
    assert found.mitigated.ldas["RTO"].cleared_mw == pytest.approx(150)
    assert rsi3(found) == dict.fromkeys("ABC", (1, True)) | dict.fromkeys("DEFGH", (160 / 150, False))


def test_noise_does_not_pass_a_supplier_at_exactly_one():
    small = [bid(f"Small {number}", 0.1, 100) for number in range(1_500)]
    for largest in (60.1, 60.2, 60.3, 60.7):
        assert rsi3(outcome(bid("A", largest, 100), bid("B", 50, 100), bid("C", 40, 100), *small))["A"][1]


def test_only_the_suppliers_that_fail_are_mitigated():
    """At cost all are at $100, as in the worked example. The five small ones pass, and stay at $190."""
    sizes = zip("ABCDEFGH", [60, 50, 40, *[30] * 5], strict=True)
    found = outcome(*(bid(name, mw, 190, cap=100) for name, mw in sizes))
    assert prices(found.offered) == [190]
    assert prices(found.mitigated) == [100]
    # The three that fail supply the 150 MW alone. Without A, 90 MW are at $100 and the rest at $190.
    assert daily(found.impacts) == pytest.approx(
        [190 * 105 - 15_000, 190 * 105 - 15_000, 180 * 110 - 15_000, *[0] * 5]
    )


def test_a_supplier_that_passes_keeps_its_price_but_not_below_its_floor():
    many = [bid(f"S{number}", 10, 150, cap=100) for number in range(30)]
    found = outcome(*many, bid("Low", 140, 0, floor=160))
    assert not any(test.fails for test in found.tests)
    assert prices(found.mitigated) == [150]
    assert daily(outcome(bid("A", 110, 0), bid("Low", 50, 0, floor=160)).impacts) == [80 * 160 - 160 * 120]


@pytest.mark.parametrize(("price", "share", "counted"), [(150, 1.5, 40), (150.01, 1.5, 0), (150.01, 2, 40)])
def test_relevant_supply_ends_at_a_share_of_the_cost_based_price(price, share, counted):
    found = outcome(bid("A", 200, 170, cap=100), bid("B", 40, price), relevant_supply=share)
    assert [(each.relevant_mw, each.own_mw, each.demand_mw) for each in found.tests] == [
        (200 + counted, 200, 150),
        (200 + counted, counted, 150),
    ]


def test_affiliates_are_one_supplier_however_the_name_is_typed():
    found = outcome(bid("Big Power", 60, 0), bid("BIG  power", 50, 0), bid("B", 40, 0))
    assert [(each.group, each.own_mw) for each in found.tests] == [("B", 40), ("Big Power", 110)]


@pytest.mark.parametrize(("price", "tested"), [(100.004, False), (100.005, True)])
def test_an_lda_is_tested_from_half_a_cent_above_its_parent(price, tested):
    found = outcome(bid("A", 500, 100), bid("B", 90, price, "EAST"), areas=[RTO, EAST])
    assert prices(found.mitigated) == [100, price]
    assert list(rsi3(found, "EAST")) == ["B"] * tested


def test_an_lda_constrained_only_before_ceilings_is_tested_with_no_demand():
    """At cost EAST is at its parent's price, so nothing in it is relevant. B fails there, and only there."""
    many = [bid(f"S{number}", 10, 100) for number in range(40)]
    outside = bid("B", 10, 150, cap=50, resource="Outside")
    found = outcome(*many, bid("B", 40, 240, "EAST", cap=90), outside, areas=[RTO, EAST])
    assert (rsi3(found, "EAST"), rsi3(found)["B"][1]) == ({"B": (0, True)}, False)
    assert (prices(found.offered), prices(found.mitigated)) == ([100, 240], [100, 100])


def test_an_lda_constrained_only_at_cost_is_tested():
    found = outcome(bid("A", 500, 190, cap=100), bid("B", 90, 150, "EAST"), areas=[RTO, EAST])
    assert prices(found.offered) == [190, 190]
    assert rsi3(found, "EAST") == {"B": (0, True)}


def test_failing_in_an_lda_leaves_a_suppliers_blocks_outside_it():
    outside = [bid(f"S{number}", 10, 150, cap=100) for number in range(40)]
    found = outcome(
        *outside, bid("S0", 40, 240, "EAST", cap=210), bid("S0", 130, 150, cap=100), areas=[RTO, EAST]
    )
    assert (rsi3(found)["S0"][1], rsi3(found, "EAST")["S0"][1]) == (False, True)
    assert prices(found.mitigated) == [150, 210]


def test_in_an_lda_only_blocks_above_the_parents_price_are_relevant():
    inside = [bid("At", 10, 100, "EAST"), *(bid(name, 10, 180, "EAST") for name in "BCDEF")]
    found = outcome(bid("A", 500, 100), *inside, areas=[RTO, EAST])
    # EAST clears 28 MW at $180, and 18 of them are relevant.
    assert rsi3(found, "EAST") == {"At": (30 / 18, False)} | dict.fromkeys("BCDEF", (20 / 18, False))


def test_an_offer_below_its_level_suppresses_the_price():
    found = outcome(bid("A", 120, 0), bid("B", 50, 0, level=100))
    assert prices(found.mitigated) == [60]
    assert daily(found.impacts) == [60 * 170 - 100 * 150]


def test_offers_can_matter_together_when_none_does_alone():
    pair = [bid("B", 50, 150, cap=100, resource=name) for name in ("One", "Two")]
    found = outcome(bid("A", 120, 0), *pair)
    assert (daily(found.impacts), daily(found.group_impacts)) == ([0, 0], [3_750])


def test_withheld_mw_are_added_at_no_price_in_their_own_lda():
    found = outcome(bid("A", 125, 0), bid("B", 25, 0, "EAST", withheld_mw=5), areas=[RTO, EAST])
    [impact] = found.withholding_impacts
    assert (impact.price, impact.price_at_limits) == (225, 150)
    assert impact.impact == (18_125 - 125 * 90 - 30 * 150) * DAYS
    assert found.impacts == found.group_impacts == []


def test_an_empty_lda_may_hold_another():
    middle = Area("MIDDLE", "RTO", 99, EAST.points)
    areas = [RTO, middle, replace(EAST, parent="MIDDLE")]
    assert outcome(bid("A", 125, 0), bid("B", 25, 0, "EAST"), areas=areas).offered.payments == 18_125 * DAYS


def test_each_impact_is_the_difference_of_two_whole_clearings():
    moved = 0
    for seed in range(60):
        drawn = Drawn(seed)
        blocks = list(zip(drawn.places, drawn.mw.tolist(), drawn.prices.tolist(), strict=True))[:8]
        # Two suppliers always fail, so in the mitigated run every block is between its floor and ceiling.
        bids = [
            bid(
                "AB"[number % 2],
                mw,
                price,
                drawn.tree.areas[place].name,
                floor=low,
                cap=high,
                case=str(number),
            )
            for number, (place, mw, price) in enumerate(blocks)
            for low, high in [sorted([drawn.price(), drawn.price()])]
        ]

        def payments(as_filed, bids=bids, areas=drawn.areas):
            fixed = [
                replace(each, prices=each.prices if each in as_filed else each.at_limits) for each in bids
            ]
            return outcome(
                *(replace(each, at_limits=each.prices) for each in fixed), areas=areas
            ).offered.payments

        found, base = outcome(*bids, areas=drawn.areas), payments([])
        off = [each for each in bids if each.prices != each.at_limits]
        assert found.mitigated.payments == pytest.approx(base), seed
        assert {each.case: each.impact for each in found.impacts} == pytest.approx(
            {each.case: payments([each]) - base for each in off}, abs=0.01
        ), seed
        groups = {each.group: [other for other in off if other.group == each.group] for each in off}
        assert {each.group: each.impact for each in found.group_impacts} == pytest.approx(
            {group: payments(theirs) - base for group, theirs in groups.items()}, abs=0.01
        ), seed
        moved += sum(bool(each.impact) for each in found.impacts)
    assert moved > 30


@pytest.mark.parametrize("points", [RTO.points, [(0, 200), *RTO.points]])
@pytest.mark.parametrize(("mw", "warned"), [(89, True), (90, False)])
def test_supply_far_short_of_demand_is_warned_of(points, mw, warned):
    warnings = outcome(bid("A", mw, 0), areas=[replace(RTO, points=points)]).warnings
    assert ["89 MW, is far short of the 100 MW" in each for each in warnings] == [True] * warned


def test_the_other_warnings():
    found = outcome(bid("Unit 7", 150, 0, limits_unknown=True), areas=[RTO, EAST], is_provisional=True)
    expected = ["short of demand in EAST", "stay at their prices: 1, of Unit 7", "provisional"]
    assert all(words in warning for words, warning in zip(expected, found.warnings, strict=True))
