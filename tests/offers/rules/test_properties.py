import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import floor

from hypothesis import given, settings
from hypothesis import strategies as st

from offers.parameters import shipped
from offers.rules import AuctionKind, CapBasis, Mopr, Technology, screen_offer
from tests.offers.rules.cases import first_block, offer

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def amounts(low, high, places=2):
    return st.decimals(Decimal(low), Decimal(high), places=places)


def optional(strategy):
    return st.none() | strategy


offers = st.builds(
    offer,
    st.tuples(st.just("100"), amounts(0, 600)),
    year=st.sampled_from([2021, 2023, 2026]),
    zone=st.sampled_from(sorted(shipped().zones)),
    technology=st.sampled_from(Technology),
    auction=st.just(AuctionKind.IA3),
    cap_basis=st.sampled_from(CapBasis),
    mopr=st.sampled_from([Mopr.NO, Mopr.NO, Mopr.CLEARED, Mopr.NEW_ENTRY]),
    ucap_factor=amounts("0.05", 1),
    gross_acr=amounts(0, 600),
    net_eas=amounts(-20000, 150000),
    zonal_eas=amounts(0, 90000),
    class_rating=amounts("0.1", 1),
    opportunity_cost=amounts(0, 400),
    mopr_floor=optional(amounts(0, 400)),
    cpqr=optional(amounts(-10, 50)),
    risk_premium=optional(amounts(0, 10)),
    expected_performance=optional(amounts(0, "1.2")),
    balancing_ratio=amounts("0.5", 1),
    expected_hours=amounts(0, 60),
    bonus_ratio=optional(amounts(0, 1)),
)


def screened(candidate):
    return screen_offer(candidate, shipped()).blocks[0]


@quick
@given(offers, amounts(0, 50000))
def test_more_revenue_never_raises_a_cap(candidate, more):
    before = screened(candidate).limits
    after = screened(replace(candidate, net_eas=candidate.net_eas + more)).limits
    for name, derivation in before.derivations.items():
        later = after.derivations[name].value
        assert later is None if derivation.value is None else later <= derivation.value


@quick
@given(offers)
def test_a_mitigated_price_is_never_above_the_offer_nor_below_the_floor(candidate):
    result = screened(candidate)
    if result.verdict in ("invalid", "incomplete", "below_floor"):
        assert result.mitigated_price is None
    else:
        assert (result.floor or 0) <= result.mitigated_price <= result.block.price
        again = replace(candidate, blocks=(replace(result.block, price=result.mitigated_price),))
        assert screened(again).verdict in ("pass", "below_competitive")


@quick
@given(offers)
def test_each_formula_gives_its_steps_value_and_the_result_is_whole_cents(candidate):
    for derivation in screened(candidate).limits.derivations.values():
        if derivation.value is None:
            continue
        values = {}
        for step in derivation.steps:
            values[step.letter] = Fraction(step.value)
            if step.formula:
                python = (
                    re.sub(r"[\d.]+", r"Fraction('\g<0>')", step.formula).replace("−", "-").replace("×", "*")
                )
                redone = eval(python, {"Fraction": Fraction, **values})
                allowed = Fraction(1, 200) if step is derivation.steps[-1] else 0
                assert abs(redone - values[step.letter]) <= allowed + Fraction(1, 10**40)
        assert derivation.value == derivation.steps[-1].value >= 0
        assert derivation.value.as_tuple().exponent == -2


@quick
@given(amounts(0, 600), amounts(-20000, 90000, 0), amounts("0.05", 1), amounts(0, 1), amounts(0, 60, 0))
def test_a_unit_specific_cap_matches_exact_fractions(gross, revenue, factor, performance, hours):
    result = first_block(
        cap_basis="unit_specific",
        gross_acr=gross,
        net_eas=revenue,
        ucap_factor=factor,
        expected_hours=hours,
        expected_performance=performance,
        balancing_ratio="0.85",
        bonus_ratio="0.5",
    )
    shortfall = Fraction("0.85") - Fraction(performance)
    charges = Fraction("276.68") / 30 * Fraction(hours) * shortfall / (2 if shortfall < 0 else 1)
    charges = min(charges, Fraction("276.68") * 3 / 2)  # The stop-loss.
    exact = max((Fraction(gross) - Fraction(revenue) / 365) / Fraction(factor) + charges, 0)
    assert result.cap * 100 == floor(exact * 100 + Fraction(1, 2))
