from decimal import Decimal as D

from offers.parameters import shipped
from offers.rules import DeliveryYear
from offers.rules.analyses.blank import blank_sheet
from offers.rules.analyses.no_look import hours_history, missing_years, movements, no_look_cap, running_mean

RTO = hours_history(shipped(), "RTO")  # 0, 2, 0, 7 and 30 hours, from 2009/2010.


def test_the_papers_example_without_its_slip():
    cap = no_look_cap(D("274.95"), D(7), D("0.85"))
    assert (cap.value, cap.steps[-1].formula) == (D("54.53"), "A × (B / 30) × C")


def test_the_cap_moves_with_the_running_mean():
    # 300 × 0.9 / 30 is $9 for each expected hour.
    assert [each.cap for each in movements(RTO, D(300), D("0.9"))] == [0, 9, 6, D("20.25"), D("70.20")]
    assert [each.expected_hours for each in movements(RTO, D(300), D("0.9"), 2)] == [
        0,
        1,
        1,
        D("3.5"),
        D("18.5"),
    ]


def test_a_zone_has_its_own_history_and_a_year_never_uses_its_own_hours():
    history = hours_history(shipped(), "PEPCO")
    assert running_mean(blank_sheet(), history, DeliveryYear(2011)).value == 28  # (7 + 49) / 2


def test_missing_years_are_named_and_are_not_zeros():
    assert running_mean(blank_sheet(), RTO, DeliveryYear(2016)).value == D("7.8")
    assert missing_years(RTO, DeliveryYear(2016)) == [DeliveryYear(2014), DeliveryYear(2015)]
    sheet = blank_sheet()
    assert running_mean(sheet, RTO, DeliveryYear(2009)).value is None
    assert "assessment_hours" in sheet.derivation(None).missing[0]
