from decimal import Decimal

import pytest

from msoc_review.tables.problems import BadTable
from offers.parameters import shipped
from offers.sheets.parameters import read_figures, write_figures

HEADER = "delivery_year,parameter,applies_to,value\n"


def test_the_shipped_figures_survive_a_round_trip():
    assert read_figures(write_figures(shipped()), shipped()) == (list(shipped()), [])


def test_ordinary_spellings():
    text = (
        "Delivery Year;Parameter;Applies to;Value;Provisional\n"
        "2030/31;Net CONE;PS North;1.250,5;TRUE\n"
        "2030/31;balancing_ratio;;78,5%;\n"
        "2030/31;Default gross ACR;CT;None;no\n"
    )
    figures, _ = read_figures(text.encode(), shipped())
    assert [(f.parameter, f.applies_to, f.value, f.provisional) for f in figures] == [
        ("net_cone_icap", "PS_NORTH", Decimal("1250.5"), True),
        ("balancing_ratio", "", Decimal("0.785"), False),
        ("default_gross_acr", "combustion_turbine", None, False),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("bra_prize,RTO,1", "parameter: .*Did you mean bra_price"),
        ("bra_price,,1", "applies_to: Name the LDA"),
        ("bra_price,Mars,1", "applies_to: .*not an LDA"),
        ("bra_price,RTO,none", "value: .*not a number"),
        ("bra_price,RTO,-1", "value: .*at least 0"),
        ("gross_cone,coal,", "value: A value is required"),
        ("rate_days,RTO,365", "applies_to: .*whole year"),
        ("rate_days,,365.5", "value: .*whole number"),
        ("balancing_ratio,,78.5", "value: .*ambiguous"),
        ("cap_regime,,cost", "value: .*net_cone_b, net_acr"),
        ("rate_days,,365\n2030/31,rate_days,,366", "value: Row 2 gives the same figure"),
    ],
)
def test_bad_figures(row, cause):
    with pytest.raises(BadTable, match=f"column {cause}"):
        read_figures(f"{HEADER}2030/2031,{row}\n".encode(), shipped())
