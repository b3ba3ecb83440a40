import pytest

from offers.analyses.balancing.load import read_intervals
from offers.parameters import shipped
from offers.rules.simulation_inputs import areas_of
from simulations.history import BadHistory, build_profile, read_emergencies, read_weather
from tests.simulations.history.samples import file, hourly

HOUR = "2020-01-01 01:00,2020-01-01 02:00"
WEST = {"AEP", "APS", "ATSI", "ATSI_CLEVELAND", "COMED", "DAYTON", "DEOK", "DLCO", "EKPC", "OVEC"}


def areas(text, **options):
    return read_emergencies(file("start,end,area,B", f'{HOUR},"{text}",0.8'), **options).event_areas[0]


@pytest.mark.parametrize(
    ("text", "zones"),
    [
        ("FE-ATSI", {"ATSI", "ATSI_CLEVELAND"}),
        ("FE-AP, FE-JC", {"APS", "JCPL"}),
        ("FE-ME FE-PN", {"METED", "PENELEC"}),
        ("SOUTHERN", {"DOM"}),
        ("WESTERN", WEST),
        ("PJM Western Region", WEST),
        ("Western Mid-Atlantic", {"METED", "PENELEC", "PPL"}),
        ("PJM Southern Mid-Atlantic", {"BGE", "PEPCO"}),
    ],
)
def test_pjm_s_regions_hold_their_zones(text, zones):
    named = set(areas(text))
    assert {zone for zone in shipped().zones if named & areas_of(shipped(), zone)} == zones


def test_an_added_lda_is_one_name_and_an_exception_is_refused():
    assert areas("DOM North, PJM", areas=["DOM_NORTH"]) == ["DOM_NORTH", "RTO"]
    with pytest.raises(BadHistory, match="leaves an area out"):
        areas("RTO except ComEd")


def test_drills_are_left_out_of_logs_and_pais_and_said_to_be():
    header = "start,end,area,action,B,pjmDrill"
    drills = (f"{HOUR},RTO,max gen,,true", "2020-01-02 01:00,,RTO,Load Management DRILL,0.7,")
    files = file(header, *drills, f"{HOUR},RTO,max gen,0.8,false")
    log, pais = read_emergencies(files), read_intervals(files[0].data)
    assert (log.ratios.tolist(), dict(log.report.facts)["Rows left out"]) == ([0.8], "2 drills")
    assert len(pais.ratios) == 12
    for warning in (log.report.warnings[0], str(pais.warnings[0])):
        assert "row 2: Drills are not emergencies, which leaves out 2 rows" in warning
    only = file(header, *drills)
    weather = read_weather(hourly("temp_f", [5] * 48))
    built = build_profile(weather, read_emergencies(only), areas=["RTO"], outage_class="steam")
    assert (built.profile.storms, read_intervals(only[0].data).ratios) == ((), {})


def test_logs_and_pais_may_split_date_and_time():
    files = file("Start Date,Start Time,End Date,End Time,area,B", "1/17/2024,23:00,1/17/2024,24:00,RTO,0.8")
    log = read_emergencies(files)
    assert (log.starts.tolist(), log.ends.tolist()) == ([1_705_550_400], [1_705_554_000])  # 04:00 UTC.
    assert min(read_intervals(files[0].data).ratios) == 1_705_550_400
    assert [*read_intervals(b"Date,Time,B\n1/17/2024,23:00,0.8").ratios] == [1_705_550_400]
