from decimal import Decimal

from msoc_review.tables.spelling import spelling_key
from offers.parameters import shipped
from offers.rules import DeliveryYear, Technology
from offers.rules.simulation_inputs import areas_of, outage_class_of, rates_for
from simulations.history import OUTAGE_CLASSES
from simulations.history.areas import KNOWN_AREAS


def test_an_area_holds_its_parts_and_not_the_reverse():
    assert areas_of(shipped(), "PECO") == {"PECO", "PE", "EMAAC", "MAAC", "RTO"}
    assert "DPL" in areas_of(shipped(), "DPL_SOUTH")
    assert {"PS", "PSEG", "PSE&G"} <= areas_of(shipped(), "PS_NORTH")
    assert "PS_NORTH" not in areas_of(shipped(), "PSEG")


def test_the_log_reader_knows_the_shipped_areas_and_no_others():
    keys = {
        spelling_key(name)
        for zone in shipped().zones.keys() - {"EXTERNAL"}
        for name in areas_of(shipped(), zone)
    }
    assert keys == set(map(spelling_key, KNOWN_AREAS.values()))


def test_outage_classes():
    assert {outage_class_of(each) for each in Technology} == {*OUTAGE_CLASSES, None}
    assert (outage_class_of("coal"), outage_class_of("wind_onshore")) == ("steam", None)


def test_rates():
    year = DeliveryYear(2022)
    net_cone = shipped().number(year, "net_cone_icap", "EMAAC")
    rates = rates_for(shipped(), year, "PECO")
    assert rates == (round(net_cone * 365 / 30, 2), round(net_cone * Decimal("547.5"), 2), 365, (), False)


def test_an_uncleared_auction_hides_only_the_stop_loss():
    rates = rates_for(shipped(), DeliveryYear(2028), "PECO")
    assert (rates.charge_rate is None, rates.stop_loss, len(rates.missing)) == (False, None, 1)
    assert rates_for(shipped(), DeliveryYear(2028), "PECO", Decimal(300)).stop_loss == Decimal("164250.00")
