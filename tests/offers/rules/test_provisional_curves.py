from decimal import Decimal

from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure
from offers.rules.clearing.areas import market_of
from offers.rules.provisional import provisional_figures

YEAR = DeliveryYear(2030)
COLLARED = "100 @ 330; 200 @ 180"


def posted(start, **values):
    """Text is a curve, and a number an import limit."""
    return [
        Figure(DeliveryYear(start), "demand_curve", lda, value, "PJM")
        if isinstance(value, str)
        else Figure(DeliveryYear(start), "cetl", lda, Decimal(value), "PJM")
        for lda, value in values.items()
    ]


def areas(*figures, year=YEAR):
    on_file = shipped().overridden_by(figures)
    made = provisional_figures(
        on_file, year, Decimal(0), cone_rate=Decimal("0.1"), demand_rate=Decimal("0.02")
    )
    market = market_of(on_file.overridden_by(made), year)
    assert market.is_provisional
    return {area.name: area for area in market.areas}


# The points of 2028/2029, with MW × 1.02² and prices × 1.1². They pass its floor of 175 and its cap of 325.
SCALED_RTO = [(149503.0, 671.21), (153278.3, 335.61), (160073.9, 0)]


def test_the_latest_curves_are_scaled_and_the_limits_carried_with_no_floor_or_cap():
    made = areas()
    assert (made["RTO"].points, made["MAAC"].cetl, len(made)) == (SCALED_RTO, 1318, 17)


def test_later_curves_with_a_floor_in_their_points_give_only_the_limits_and_the_ldas():
    made = areas(
        *posted(2029, RTO=COLLARED, MAAC=COLLARED, PECO=COLLARED), *posted(2029, MAAC=2000, PECO=900)
    )
    # PECO has no curve without a floor to scale, and 2029/2030 models no other LDA.
    assert {name: area.cetl for name, area in made.items()} == {"RTO": 0, "MAAC": 2000}
    assert (made["RTO"].points, made["MAAC"].points[-1][1]) == (SCALED_RTO, 0)


def test_later_curves_without_a_floor_are_the_ones_scaled():
    made = areas(*posted(2029, RTO="100 @ 200; 200 @ 0"))
    assert {name: area.points for name, area in made.items()} == {"RTO": [(102, 220), (204, 0)]}


def test_a_years_own_curves_stay_and_gain_only_the_limits_that_they_lack():
    made = areas(*posted(2030, RTO=COLLARED, MAAC=COLLARED, DOM=COLLARED), *posted(2030, DOM=5))
    assert {name: area.cetl for name, area in made.items()} == {"RTO": 0, "MAAC": 1318, "DOM": 5}
    assert made["RTO"].points == [(100, 330), (200, 180)]


def test_one_ldas_own_curve_stays_among_the_scaled_ones():
    made = areas(*posted(2030, MAAC=COLLARED))
    assert (made["MAAC"].points, made["RTO"].points) == ([(100, 330), (200, 180)], SCALED_RTO)
