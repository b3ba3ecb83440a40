"""Expected values are the published examples', or worked by hand beside them."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from offers.parameters import shipped
from offers.rules import Block, CapBasis, DeliveryYear, OfferInput, Technology, screen_offer
from offers.rules.analyses.competitive_offer import (
    Outlook,
    Scenario,
    capacity_or_energy_only,
    competitive_level,
    risk_premium,
)
from offers.rules.money import to_cents
from offers.rules.vocabulary import Regime

EXTREMES = Scenario(D(62), D("0.95"), D("0.5"))


def outlook(net_acr=50, regime=Regime.NET_CONE_B, expected=("30", "0.85", "0.8"), **more):
    return Outlook(
        regime=regime, net_cone=D(250), net_acr=D(net_acr), expected=Scenario(*map(D, expected)), **more
    )


def risks(premium):
    return [str(to_cents(risk.amount)) for risk in premium.risks]


def test_pjms_example_of_capacity_against_energy_only():
    choice = capacity_or_energy_only(outlook(expected=("30", "0.9", "1")), D(100))
    assert round(choice.bonus_rate) == 3042
    assert [to_cents(each) for each in choice[1:4]] == [912_500, 9_125_000, 8_212_500]
    assert choice.derivation.value == 225


@pytest.mark.parametrize(
    ("net_acr", "level", "expected", "premium"),
    [
        (50, "212.50", ["226.67", "25.00", "0.00", "0.00"], "25.17"),
        (400, "412.50", ["26.67", "25.00", "75.00", "0.00"], "12.67"),
    ],
)
def test_the_risk_table(net_acr, level, expected, premium):
    found = risk_premium(outlook(net_acr), EXTREMES, D("0.1"))
    assert (str(found.expected.derivation.value), risks(found), str(found.derivation.value)) == (
        level,
        expected,
        premium,
    )


def test_the_case_is_taken_again_at_each_extreme():
    found = risk_premium(outlook(400), EXTREMES, D(1))
    at_extreme_hours = found.risks[0].level
    assert (found.expected.is_high_acr, at_extreme_hours.is_high_acr) == (True, False)
    assert to_cents(at_extreme_hours.earnings) == D("413.33")


def test_charges_are_held_to_the_stop_loss():
    # 250 / 30 × 100 × 0.85 = 708.33 a day, against a stop-loss of 375, or of 36,500 / 365.
    out = outlook(regime=Regime.NET_ACR, expected=("100", "0.85", "0"))
    assert competitive_level(out).is_stopped
    assert competitive_level(out).derivation.value == 50 + 375
    assert competitive_level(replace(out, stop_loss=D(36_500))).derivation.value == 50 + 100


def test_a_diluted_bonus_rate_is_a_risk_to_a_unit_that_earns_bonuses():
    # A bonus of 250 × (1 − 0.85) = 37.50 falls to 40% of that.
    out = outlook(regime=Regime.NET_ACR, expected=("30", "0.85", "1"))
    assert risks(risk_premium(out, replace(out.expected, bonus_ratio=D("0.4")), D(1))) == ["0.00"] * 3 + [
        "22.50"
    ]


def test_a_level_of_zero_does_not_hide_the_risks():
    found = risk_premium(outlook(-500, Regime.NET_ACR), EXTREMES, D(1))
    assert (found.expected.derivation.value, risks(found)) == (0, ["13.33", "25.00", "75.00", "0.00"])


def test_a_premium_is_never_negative():
    assert risk_premium(outlook(), Scenario(D(1), D("0.85"), D("0.8")), D(1)).derivation.value == 0


fractions = st.decimals(0, 1, places=2)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from([2021, 2023]), st.integers(0, 600), st.integers(0, 45), fractions, fractions, fractions
)
def test_short_of_the_stop_loss_the_level_is_the_one_that_screens_offers(year, acr, hours, b, a, bonus):
    year, figures = DeliveryYear(year), shipped()
    offer = OfferInput(
        seller="S", resource="R", technology=Technology.COAL, zone="AEP", delivery_year=year, icap_mw=D(1),
        blocks=(Block(D(1), D(0)),), cap_basis=CapBasis.UNIT_SPECIFIC, ucap_factor=D(1), gross_acr=D(acr),
        net_eas=D(0), expected_hours=D(hours), balancing_ratio=b, expected_performance=a, bonus_ratio=bonus,
    )  # fmt: skip
    explored = Outlook(
        regime=Regime(figures.get(year, "cap_regime").value),
        net_cone=figures.number(year, "net_cone_icap", "RTO"),
        net_acr=D(acr),
        expected=Scenario(D(hours), b, a, bonus),
    )
    assert competitive_level(explored).derivation.value == screen_offer(offer, figures).blocks[0].competitive
