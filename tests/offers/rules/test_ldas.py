"""The LDAs added here are invented."""

from itertools import permutations

import pytest

from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure, ParameterSet
from offers.rules.parameters import Zone


def added(**outlines):
    return [Figure(DeliveryYear(2029), "added_lda", *each, "Invented") for each in outlines.items()]


def test_added_ldas_nest_in_whatever_order_they_come():
    figures = added(
        OHIO="RTO: AEP ATSI ATSI_CLEVELAND DAYTON", WIDE="RTO: OHIO COMED", PAIR="OHIO: AEP DAYTON", TIP="AEP"
    )
    for order in permutations(figures):
        nested = shipped().overridden_by(order)
        assert nested.lda_faults() == []
        assert nested.ldas_around("ATSI_CLEVELAND") == ("ATSI_CLEVELAND", "ATSI", "OHIO", "WIDE", "RTO")
        assert nested.ldas_around("TIP") == ("TIP", "AEP", "PAIR", "OHIO", "WIDE", "RTO")
        assert nested.ldas_around("PSEG") == ("PS", "EMAAC", "MAAC", "RTO")


@pytest.mark.parametrize(
    ("outlines", "fault"),
    [
        ({"NEW": "RTO: AEP PECO"}, "cannot take PECO out of MAAC"),
        ({"NEW": "MAAC: AEP PPL"}, "cannot hold AEP, which is not inside NEW's parent, MAAC"),
        ({"NEW": "EMAAC: MAAC"}, "cannot hold MAAC"),
        ({"NEW": "MAAC: MAAC"}, "cannot hold MAAC"),
        ({"NEW": "RTO"}, "Name the zones"),
        ({"NEW": "NEW: AEP"}, "inside itself"),
        ({"OLD": "RTO: AEP APS", "NEW": "RTO: AEP DOM"}, "cannot take AEP out of OLD"),
        ({"OLD": "NEW: AEP", "NEW": "OLD: APS"}, "cannot be placed"),
        ({"NEW": "GONE: AEP"}, "GONE, which would not be an LDA"),
    ],
)
def test_one_that_breaks_the_nesting_is_explained_and_holds_nothing(outlines, fault):
    nested = shipped().overridden_by(added(**outlines))
    assert fault in nested.lda_faults()[0]
    assert nested.ldas_around("NEW")[-1] == "RTO"
    assert not [zone for zone in nested.zones if "NEW" in nested.ldas_around(zone)]


def test_one_that_a_release_ships_gives_way():
    zones = [Zone("AEP", (), ("AEP", "NEW", "RTO")), Zone("APS", (), ("APS", "RTO"))]
    later = ParameterSet(added(NEW="RTO: APS"), zones)
    assert [later.ldas_around(zone) for zone in ("AEP", "APS")] == [("AEP", "NEW", "RTO"), ("APS", "RTO")]
    assert (later.added_ldas, later.lda_faults()) == ({}, [])
