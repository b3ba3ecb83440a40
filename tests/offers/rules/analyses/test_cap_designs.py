from decimal import Decimal as D

from offers.parameters import shipped
from offers.rules import (
    Block,
    DeliveryYear,
    Determined,
    Figure,
    Mopr,
    OfferInput,
    Segment,
    Status,
    Technology,
)
from offers.rules.analyses.cap_designs import Assumptions, compare_designs

YEAR = DeliveryYear(2023)
FIGURES = shipped().overridden_by([Figure(YEAR, "net_cone_icap", "RTO", D(300), "Test")])


def compare(*prices, **changes):
    """Caps of 300, 240, 48 and (51.30 − 31.30) / 0.5 = 40, for blocks of 10 MW UCAP each."""
    given = {
        "technology": Technology.COMBUSTION_TURBINE,
        "ucap_factor": D("0.5"),
        "net_eas": D("31.30") * 365,
        "blocks": tuple(Block(D(20), D(price)) for price in prices),
    }
    offer = OfferInput(
        seller="S", resource="R", zone="AEP", delivery_year=YEAR, icap_mw=D(100), **given | changes
    )
    return compare_designs([offer], FIGURES, Assumptions(D("0.8"), D(6)))


def column(comparison, name):
    return [getattr(outcome, name) for outcome in comparison.outcomes]


def test_each_design_mitigates_the_blocks_above_its_cap():
    found = compare(40, 48, 240, 300)
    assert list(found.caps[0][1].values()) == [300, 240, 48, 40]
    assert column(found, "reviewed") == column(found, "mitigated") == [0, 1, 1, 1]
    assert column(found, "mitigated_mw") == [0, 10, 20, 30]
    assert found.outcomes[2].curve == [(10, 40), (10, 48), (10, 48), (10, 48)]


def test_a_cap_fixed_in_review_spares_a_block_from_mitigation_but_not_from_review():
    found = compare(90, 120, determined_cap=Determined(D(100), "Test"))
    assert (column(found, "reviewed_mw"), column(found, "mitigated_mw")) == ([0, 0, 20, 20], [0, 0, 10, 10])
    assert found.outcomes[3].curve == [(10, 90), (10, 100)]


def test_only_under_net_acr_does_a_cap_fixed_below_the_default_govern():
    found = compare(25, 35, determined_cap=Determined(D(30), "Test"))
    assert column(found, "reviewed_mw") == column(found, "mitigated_mw") == [0, 0, 0, 10]
    assert found.outcomes[3].curve == [(10, 25), (10, 30)]


def test_nothing_is_mitigated_below_its_floor_and_blocks_under_it_are_left_out():
    found = compare(10, 60, 70, mopr=Mopr.CLEARED, mopr_floor=D(60))
    assert found.outcomes[3].curve == [(10, 60), (10, 60)]
    assert column(found, "reviewed_mw") == [0, 0, 10, 10]


def test_planned_resources_are_never_capped_and_seasonal_blocks_are_left_out():
    assert column(compare(999, status=Status.PLANNED), "curve") == [[(10, 999)]] * 4
    assert compare(blocks=(Block(D(1), D(1), Segment.SUMMER),)).offered == []


def test_an_unknown_cap_is_counted_apart_and_no_default_means_zero():
    found = compare(100, net_eas=None)
    assert (column(found, "unknown"), column(found, "mitigated")) == ([0, 0, 0, 1], [0, 0, 1, 0])
    assert compare(1, technology=Technology.HYDRO).outcomes[3].curve == [(10, 0)]
