from decimal import Decimal

import pytest

from offers.rules.demand import Demand


def points(curve):
    return [tuple(point) for point in curve.points]


def test_points_are_put_in_order_of_mw_and_a_step_falls():
    curve = Demand.parse("200 @ 0\n100 @ 50; 100@$200;")
    assert str(curve) == "100 @ 200; 100 @ 50; 200 @ 0"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("100 @ 50; 200 @ 50.01", "rises, from 50 at 100 MW to 50.01 at 200 MW"),
        ("100 @ 50", "from 2 to 20 points"),
        ("; ".join(f"{mw} @ 5" for mw in range(21)), "from 2 to 20 points"),
        ("100 50; 200 0", "MW @ price"),
        ("100 @ 50 @ 3; 200 @ 0", "MW @ price"),
        ("1,000 @ 50; 2,000 @ 0", "not a plain number"),
        ("nan @ 50; 200 @ 0", "not a plain number"),
        ("100 @ inf; 200 @ 0", "must be from 0"),
        ("100 @ 50; 200 @ -1", "must be from 0"),
    ],
)
def test_what_is_no_curve_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        Demand.parse(text)


@pytest.mark.parametrize(
    ("text", "floor", "cap", "expected"),
    [
        ("100 @ 400; 200 @ 200; 400 @ 0", 175, 325, [(137.5, 325), (200, 200), (225, 175)]),
        ("100 @ 400; 200 @ 0", None, 300, [(125, 300), (200, 0)]),
        ("100 @ 400; 200 @ 0", 100, None, [(100, 400), (175, 100)]),
        ("100 @ 400; 200 @ 0", None, None, [(100, 400), (200, 0)]),
        ("100 @ 400; 100 @ 0", 175, 325, [(100, 325), (100, 175)]),
        ("100 @ 300; 200 @ 200", 175, 325, [(100, 300), (200, 200)]),
        ("100 @ 175; 200 @ 0", 175, 325, [(100, 175), (200, 175)]),
        ("100 @ 500; 200 @ 400", 175, 325, [(100, 325), (200, 325)]),
    ],
)
def test_a_curve_is_held_between_two_prices_without_changing_its_slopes(text, floor, cap, expected):
    limits = (each and Decimal(each) for each in (floor, cap))
    assert points(Demand.parse(text).held(*limits)) == expected
