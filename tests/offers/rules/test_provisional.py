from decimal import Decimal

import pytest

from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure, Technology
from offers.rules.provisional import caution, lacking, provisional_figures
from offers.rules.requests.apir import crf

YEAR, CT, RATE = DeliveryYear(2030), "combustion_turbine", Decimal("0.03")


def given(start, parameter, applies_to, value):
    return Figure(DeliveryYear(start), parameter, applies_to, Decimal(value), "PJM")


def filled(*figures, **rates):
    on_file = shipped().overridden_by(figures)
    return on_file.overridden_by(provisional_figures(on_file, YEAR, RATE, **rates))


def five_year_crf(bonus):
    """The specification's formula and inputs."""
    s = 0.093 + 0.21 * (1 - 0.093)
    r = 0.45 * 0.13 + 0.55 * 0.06 * (1 - s)
    root, growth = (1 + r) ** 0.5, (1 + r) ** 5
    macrs = sum(m / 100 / (1 + r) ** j for j, m in enumerate([5, 9.5, 8.55, 7.7, 6.93], 1))
    return (
        r * growth * (1 - s * bonus / root - s * (1 - bonus) * root * macrs) / ((1 - s) * root * (growth - 1))
    )


@pytest.mark.parametrize(
    ("stated", "source"), [(None, "Assumed to be 0%"), (Decimal(0), "Stated by"), (Decimal(1), "Stated by")]
)
def test_a_project_of_any_year_in_between_has_a_crf(stated, source):
    figures = filled(bonus_depreciation=stated)
    for year in map(DeliveryYear, range(2026, 2031)):
        factor = crf(figures, year, 5)
        assert float(factor.value) == pytest.approx(five_year_crf(float(stated or 0)))
        assert factor.is_provisional
        assert figures.get(year, "bonus_depreciation").source.startswith(source)
    assert all(figures.get(*each.key) == each for each in shipped())
    assert figures.get(DeliveryYear(2029), "net_cone_icap", "RTO") is None


def test_each_year_in_between_takes_the_inputs_before_it():
    figures = filled(given(2028, "debt_rate", "", "0.07"))
    rates = [str(figures.number(DeliveryYear(start), "debt_rate")) for start in range(2026, 2031)]
    assert rates == ["0.06", "0.06", "0.07", "0.07", "0.07"]


@pytest.mark.parametrize(
    ("cone_rate", "expected"),
    [  # 394 from 2026/2027; 257.30 and 325.69 from 2028/2029.
        (Decimal("0.1"), ["576.86", "311.33", "394.08"]),
        (Decimal(0), ["394.00", "257.30", "325.69"]),
        (None, ["443.45", "272.97", "345.52"]),
    ],
)
def test_acr_and_cone_have_their_own_rates(cone_rate, expected):
    figures = filled(cone_rate=cone_rate)
    keys = [("default_gross_acr", CT), ("gross_cone", CT), ("net_cone_icap", "RTO"), ("net_cone_ucap", "RTO")]
    assert [str(figures.number(YEAR, *key)) for key in keys] == ["58.53", *expected]


def test_a_lone_figure_does_not_hide_the_rest_of_its_table():
    figures = filled(given(2029, "net_cone_icap", "AEP", 100), given(2029, "default_gross_acr", "coal", 100))
    assert [figures.lda(YEAR, zone) for zone in ("AEP", "APS", "PECO")] == ["AEP", "RTO", "EMAAC"]
    assert [figures.number(YEAR, "default_gross_acr", each) for each in ("coal", CT)] == [
        103,
        Decimal("58.53"),
    ]
    assert filled(given(2029, "net_cone_icap", "RTO", 100)).lda(YEAR, "PECO") == "RTO"


def test_the_caution_lasts_until_the_real_defaults_are_on_file():
    real = [given(2030, "default_gross_acr", each, 70) for each in Technology]
    for figures in (shipped(), filled(), filled(real[0])):
        assert "may reset the default gross ACRs for 2030/2031" in caution(YEAR, figures)
    assert caution(YEAR, filled(*real)) == caution(DeliveryYear(2029), shipped()) == ""


@pytest.mark.parametrize(
    ("start", "labels"),
    [
        (2022, ["Balancing ratio"]),
        (2023, ["Gross CONE"]),
        (2026, ["CRF inputs for 2026/2027"]),
        (2028, ["Default gross ACR", "Gross CONE", "CRF inputs for 2026/2027 to 2028/2029"]),
    ],
)
def test_what_a_shipped_year_lacks(start, labels):
    assert lacking(DeliveryYear(start), shipped()) == labels


def test_a_set_leaves_nothing_lacking():
    assert {"Offer cap regime", "UCAP basis", "Net CONE"} < set(lacking(YEAR, shipped()))
    assert lacking(YEAR, filled()) == []


def test_a_posted_crf_table_serves_and_a_part_of_a_table_does_not():
    figures = shipped().overridden_by(
        [
            *(given(2027, "crf_table", str(years), "0.2") for years in range(5, 31, 5)),
            given(2028, "crf_table", "5", "0.2"),
            *(given(2028, "default_gross_acr", each, 1) for each in Technology if each != "coal"),
            given(2028, "gross_cone", CT, 1),
        ]
    )
    assert lacking(DeliveryYear(2028), figures) == [
        "Default gross ACR (Coal)",
        "Gross CONE (15 technologies)",
        "CRF inputs for 2026/2027",
        "CRF inputs for 2028/2029",
    ]
