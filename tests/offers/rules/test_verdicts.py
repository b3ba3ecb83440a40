from decimal import Decimal

import pytest

from offers.parameters import shipped
from offers.rules import DeliveryYear, screen_offer
from offers.rules.stakes import dollars_at_stake
from tests.offers.rules.cases import codes, first_block, offer

FLOOR = {"mopr": "new_entry", "mopr_floor": "80"}


@pytest.mark.parametrize(
    ("price", "changes", "verdict", "mitigated"),
    [
        ("12.39", {}, "below_competitive", "12.39"),
        ("12.40", {}, "pass", "12.40"),
        ("13.77", {}, "pass", "13.77"),
        ("13.78", {}, "above_cap", "13.77"),
        ("79.99", FLOOR, "below_floor", None),
        ("80", FLOOR, "pass", "80"),
        ("90", FLOOR, "above_cap", "80"),
        ("0", {"cap_basis": "none"}, "below_competitive", "0"),
        (
            "13.77",
            {"gross_acr": "120"},
            "pass",
            "13.77",
        ),  # Costs above the cap cannot be demanded of the seller.
        ("9999", {**FLOOR, "status": "planned"}, "pass", "9999"),
    ],
)
def test_verdict_and_mitigated_price(price, changes, verdict, mitigated):
    result = first_block(("100", price), **changes)
    assert (result.verdict, result.mitigated_price) == (verdict, mitigated and Decimal(mitigated))


def test_a_tolerance_of_zero_flags_any_shortfall():
    assert screen_offer(offer(("100", "13.76")), shipped(), Decimal(0)).verdict == "below_competitive"


@pytest.mark.parametrize(
    ("blocks", "changes", "code"),
    [
        ([("50", "13"), ("49.95", "13")], {}, "mw_step"),
        ([("9", "13")] * 11, {}, "too_many_blocks"),
        ([("60", "13"), ("40.1", "13")], {}, "above_position"),
        ([("60", "13"), ("40.1", "13", "winter")], {}, "above_seasonal_position"),
        ([("100", "13")], {"summer_mw": "90"}, "above_seasonal_position"),
        ([("100", "13")], {"cap_basis": "bra_price", "auction": "IA2"}, "bra_price_outside_ia3"),
        ([("100", "13")], {"technology": "hydro", "mopr": "cleared", "net_eas": None}, "no_mopr_floor"),
        ([("100", "13")], {"year": 2021, "mopr": "cleared"}, "no_mopr_floor"),
    ],
)
def test_a_fault_makes_every_block_invalid(blocks, changes, code):
    for result in screen_offer(offer(*blocks, **changes), shipped()).blocks:
        assert (result.verdict, result.mitigated_price) == ("invalid", None)
        assert code in codes(result)


def test_each_segment_has_ten_blocks_and_its_own_position():
    blocks = [("6", "13")] * 10 + [("4", "13", "summer")] * 10 + [("6", "13", "winter")] * 10
    result = first_block(*blocks, winter_mw="120", extra={"environmentally_limited": True})
    assert (result.verdict, codes(result)) == ("pass", set())


@pytest.mark.parametrize(
    ("blocks", "changes", "found"),
    [
        ([("99.9", "13")], {}, {"must_offer"}),
        ([("60", "13"), ("40", "13", "summer")], {}, {"must_offer", "seasonal_not_allowed"}),
        ([("60", "13")], {"extra": {"must_offer_exception": "Retiring."}}, {"must_offer_exception"}),
        ([("60", "13")], {"status": "planned"}, {"no_cap"}),
    ],
)
def test_must_offer_changes_no_verdict(blocks, changes, found):
    result = first_block(*blocks, **changes)
    assert (result.verdict, codes(result)) == ("pass", found)


def test_dollars_at_stake_count_each_segments_days():
    screening = screen_offer(offer(("50", "23.77"), ("10", "13"), ("20", "3.77", "winter")), shipped())
    # 10 × 50 × 0.94 × 366 + 10 × 20 × 0.94 × 182
    assert dollars_at_stake(screening.offer, screening.blocks, 0, shipped()).value == Decimal("206236.00")
    assert dollars_at_stake(screening.offer, (), Decimal(40), shipped()).value == Decimal(
        "4050595.20"
    )  # 40 × 276.68 × 366
    invalid = screen_offer(offer(("101", "99")), shipped())
    assert dollars_at_stake(invalid.offer, invalid.blocks, 0, shipped()).value is None


@pytest.mark.parametrize("text", ["2026/2027", "2026/27", " 2026-2027 "])
def test_delivery_year_spellings(text):
    assert DeliveryYear.parse(text) == DeliveryYear(2026)


@pytest.mark.parametrize("text", ["2026", "2026/2028", "2026/28", "1926/1927", ""])
def test_bad_delivery_years(text):
    with pytest.raises(ValueError, match="year"):
        DeliveryYear.parse(text)
