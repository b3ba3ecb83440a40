from decimal import Decimal, localcontext

import pytest

from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure, screen_offer
from offers.rules.building_blocks import charge_rate, stop_loss
from offers.rules.worksheet import Worksheet
from tests.offers.rules.cases import codes, first_block, offer

UNIT = {"cap_basis": "unit_specific", "gross_acr": "120"}
RISK = {"risk_premium": "2", "balancing_ratio": "0.85", "expected_hours": "7", "bonus_ratio": "0.8"}
RICH = {"cap_basis": "unit_specific", "gross_acr": "40", "net_eas": "40000", "cpqr": "15"}
ACCREDITED = {"year": 2026, "eford": None, "ucap_factor": "0.60", "net_eas": "8157"}
OLD = {"year": 2021, "zone": "AEP"}
BATTERY = {**ACCREDITED, "technology": "battery", "status": "planned", "mopr": "new_entry"}


def test_steps_follow_the_monitors_a_to_f_example():
    steps = first_block().limits.cap.steps
    assert [(step.letter, step.formula, f"{step.value:.2f}", step.unit) for step in steps] == [
        ("A", "", "51.30", "$/MW-day ICAP"),
        ("B", "", "14000.00", "$/MW-year ICAP"),
        ("C", "B / 365", "38.36", "$/MW-day ICAP"),
        ("D", "A − C", "12.94", "$/MW-day ICAP"),
        ("E", "", "0.06", ""),
        ("F", "D / (1 − E)", "13.77", "$/MW-day UCAP"),
    ]
    assert all(step.label and step.source for step in steps)


@pytest.mark.parametrize(
    ("changes", "cap", "floor", "competitive", "finding"),
    [
        ({"technology": "combined_cycle", "net_eas": "60000"}, "0", None, "0", None),
        ({"technology": "coal", "eford": "0.10", "net_eas": "-7937"}, "115.35", None, "115.35", None),
        ({"technology": "hydro"}, "0", None, None, "no_default_cap"),
        ({"cap_basis": "none"}, "0", None, "13.77", "no_cap_elected"),
        ({**UNIT, "cpqr": "6.33"}, "93.19", None, "93.19", None),
        ({**UNIT, **RISK, "expected_performance": "0.70"}, "98.54", None, "98.54", None),
        ({**UNIT, **RISK, "expected_performance": "0.95"}, "83.69", None, "83.69", None),
        ({**UNIT, **RISK, "expected_performance": "0.70", "cpqr": "6.33"}, "93.19", None, "93.19", None),
        (RICH, "0", None, "0", None),
        ({**ACCREDITED, **RICH}, "15", None, "15", "cpqr_floor"),
        ({**ACCREDITED, "mopr": "cleared"}, "49.42", "49.42", "49.42", None),
        ({"mopr": "new_entry", "mopr_floor": "80"}, "13.77", "80", "13.77", "floor_above_cap"),
        ({"mopr_floor": "80"}, "13.77", None, "13.77", "floor_not_applied"),
        ({**BATTERY, "zonal_eas": "60000", "class_rating": "0.5"}, None, "1688.08", None, "no_cap"),
        ({"technology": "demand_response"}, None, None, None, "no_cap"),
        ({"cap_basis": "opportunity_cost", "opportunity_cost": "140"}, "140", None, "140", None),
        ({"cap_basis": "bra_price", "auction": "IA3"}, "54.44", None, "13.77", None),
        ({**OLD, "cap_basis": "none", "net_eas": None}, "237.56", None, "237.56", "low_acr"),
        (
            {**OLD, **UNIT, "gross_acr": "400", "expected_performance": "0.7"},
            "410.45",
            None,
            "410.45",
            "high_acr",
        ),
        # 302.63 × 0.785 × 15 / 30 = 118.782, and the cap stays the default.
        ({**OLD, **UNIT, "expected_hours": "15"}, "237.56", None, "118.78", "low_acr"),
        # The default cap leaves CPQR out; the level counts it.
        ({"cpqr": "5"}, "13.77", None, "18.77", None),
        (
            {**RISK, "expected_performance": "0.7", "expected_hours": None},
            "13.77",
            None,
            None,
            "competitive_unknown",
        ),
    ],
)
def test_cap_floor_and_competitive_level(changes, cap, floor, competitive, finding):
    result = first_block(**changes)
    expected = [value and Decimal(value) for value in (cap, floor, competitive)]
    assert [result.cap, result.floor, result.competitive] == expected
    assert finding is None or finding in codes(result)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"net_eas": None, "eford": None}, ["net_eas", "eford"]),
        ({"year": 2026}, ["ucap_factor", "EFORd does not convert"]),
        ({**ACCREDITED, "year": 2027}, ["default_gross_acr", "2027/2028"]),
        ({"year": 2022}, ["balancing_ratio", "2022/2023"]),
        ({"year": 2030}, ["cap_regime", "2030/2031"]),
        ({**UNIT, "expected_performance": "0.7"}, ["expected_hours", "balancing_ratio"]),
        ({"cap_basis": "unit_specific"}, ["gross_acr"]),
        ({"cap_basis": "opportunity_cost"}, ["opportunity_cost"]),
        ({"cap_basis": "bra_price", "auction": "IA3", "year": 2028}, ["bra_price", "EMAAC"]),
        ({"mopr": "new_entry"}, ["gross_cone", "zonal_eas", "class_rating"]),
    ],
)
def test_everything_missing_is_named(changes, named):
    result = first_block(**changes)
    assert result.verdict == "incomplete"
    message = " ".join(finding.message for finding in result.findings if finding.code == "missing_input")
    assert [name for name in named if name not in message] == []


def test_an_exact_half_cent_rounds_up_after_a_division_that_does_not_end():
    # 302.63 × 365 / 30 / 365 × 30 × 0.5 is exactly 151.315.
    assert first_block(**OLD, balancing_ratio="0.5").competitive == Decimal("151.32")


def test_a_callers_decimal_precision_changes_nothing():
    with localcontext(prec=2):
        assert first_block().cap == Decimal("13.77")


def test_charge_rate_and_stop_loss():
    sheet = Worksheet(shipped(), DeliveryYear(2023))
    assert round(charge_rate(sheet, "PECO").value, 2) == Decimal("3366.27")
    assert stop_loss(sheet, "PECO").value == Decimal("151482.30")  # 1.5 × 365 × 276.68
    sheet = Worksheet(shipped(), DeliveryYear(2027))
    assert charge_rate(sheet, "PECO").value == Decimal("2278.228")  # The RTO's 186.74 × 366 / 30
    assert stop_loss(sheet, "PECO").value == Decimal("183058.56")  # 1.5 × 366 × 333.44
    sheet = Worksheet(shipped(), DeliveryYear(2028))
    assert stop_loss(sheet, "PECO").value is None
    assert stop_loss(sheet, "PECO", Decimal(300)).value == 164250


def test_a_zone_uses_the_innermost_lda_of_its_year():
    assert [shipped().lda(DeliveryYear(year), "JCPL") for year in (2025, 2026, 2030)] == [
        "EMAAC",
        "JCPL",
        None,
    ]


def test_provisional_figures_are_reported():
    guess = Figure(
        DeliveryYear(2027), "default_gross_acr", "combustion_turbine", Decimal(52), "Guess", False, True
    )
    result = screen_offer(offer(**{**ACCREDITED, "year": 2027}), shipped().overridden_by([guess])).blocks[0]
    assert result.cap == Decimal("49.42")
    assert "provisional_parameters" in codes(result)


def test_only_figures_behind_a_limit_count_as_unverified():
    claimed = {"unverified": frozenset({"net_eas"})}
    assert "unverified_input" in codes(first_block(extra=claimed))
    assert "unverified_input" not in codes(first_block(extra=claimed, status="planned"))
