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
        ("added_lda,,RTO: AEP", "applies_to: .*cannot name an LDA"),
        ("added_lda,PSEG,RTO: AEP", "applies_to: .*already names PS"),
        ("added_lda,NEW,AEP APS", "value: .*Write the parent LDA"),
        ("added_lda,NEW,RTO: AEP Mars", "value: .*not a zone or an LDA"),
        ("added_lda,NEW,RTO: AEP BGE", "value: .*cannot take BGE out of MAAC"),
        ("added_lda,NEW,RTO: AEP\n2031/32,added_lda,NEW,RTO: AEP", "value: Row 2 gives the same figure"),
        ("added_lda,NEW,RTO: AEP\n2029/30,bra_price,NEW,1", "delivery_year: .*only from 2030/2031"),
    ],
)
def test_bad_figures(row, cause):
    with pytest.raises(BadTable, match=f"column {cause}"):
        read_figures(f"{HEADER}2030/2031,{row}\n".encode(), shipped())


def test_a_file_adds_an_lda_that_any_of_its_rows_may_name():
    rows = [
        "net_cone_icap,Lake Side,300",
        'Added LDA,lake side,"wide: ATSI Cleveland, Duquesne, ATSI"',
        "added_lda,WIDE,PJM: DLCO ATSI AP",
    ]
    figures, _ = read_figures((HEADER + "".join(f"2030/2031,{row}\n" for row in rows)).encode(), shipped())
    assert [(each.applies_to, each.value) for each in figures] == [
        ("LAKE_SIDE", 300),
        ("LAKE_SIDE", "WIDE: ATSI ATSI_CLEVELAND DLCO"),
        ("WIDE", "RTO: APS ATSI DLCO"),
    ]
