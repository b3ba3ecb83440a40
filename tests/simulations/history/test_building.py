import csv
from datetime import date

import pytest

from offers.parameters import shipped
from offers.rules.simulation_inputs import areas_of
from simulations import history
from simulations.engine import Settings, compare
from simulations.history import BadHistory, Question, build_profile, read_emergencies, read_outages, synthetic
from tests.simulations.history.samples import file, hourly, published

LOG = "start,end,area,action,balancing_ratio"
RECORD = "type,start,end,available_mw"
TEN_DAYS = (date(2020, 1, 1), date(2020, 1, 10))
COLD = history.read_weather(hourly("temp_f", [5] * 240 + [50] * 10))
EVENT = "2020-01-01 01:00,2020-01-01 02:00,RTO,a,0.8"


def build(*rows, cover=None, **unit):
    log = read_emergencies(file(LOG, *rows), cover=cover)
    return build_profile(COLD, log, areas=["RTO", "DPL"], **{"outage_class": "steam", **unit})


@pytest.fixture(scope="module")
def philadelphia():
    weather = history.read_weather(published("data/temperature/philadelphia*"), tz="-04:00")
    log = read_emergencies(published("data/emergencies_january_2014.csv"))
    return lambda zone: (
        build_profile(
            weather, log, areas=areas_of(shipped(), zone), outage_class="combustion_turbine"
        ).profile
    )


@pytest.mark.parametrize(("zone", "hours"), [("PECO", 34.07), ("BGE", 41.93), ("COMED", 18.32)])
def test_reference_emergency_hours(philadelphia, zone, hours):
    profile = philadelphia(zone)
    assert round(sum(row.hours * row.pah_probability for row in profile.ranges), 2) == hours
    assert round(sum(hour.hours for storm in profile.storms for hour in storm.hours), 2) == hours


def test_reference_hours_and_outage_rates(philadelphia):
    expected = history.read_profile(published("cases/cpqr_profile.csv")).profile.ranges
    assert [
        (row.bounds, row.hours, round(row.outage_probability, 4)) for row in philadelphia("PECO").ranges
    ] == [(row.bounds, row.hours, row.outage_probability) for row in expected]


def test_reference_results(philadelphia):
    profile = philadelphia("PECO")
    assert len(profile.storms) == 3
    results = compare(profile, Settings(charge_rate=3366.27, seed=1))
    reference = {"two_stage": (1.16, 0.3, 1.5), "hourly": (4.6, 7.2, 12.4), "storm": (15.8, 0, 68)}
    for method, (sd, p95, p99) in reference.items():
        result = results[method]
        assert result.mean == pytest.approx(-1.525, abs=0.12)
        assert result.sd == pytest.approx(sd, rel=0.07)
        assert (result.extreme, result.percentiles["99"]) == pytest.approx((p95, p99), abs=0.4)


def test_the_class_curves_are_the_published_ones():
    expected = {}
    for row in csv.DictReader(
        published("parameters/outage_by_temperature.csv")[0].data.decode().splitlines()
    ):
        expected[row["class"]] = (*expected.get(row["class"], ()), float(row["forced_outage_rate"]))
    assert expected == history.OUTAGE_CLASSES


def test_overlaps_merge_and_ratios_are_weighted_by_time():
    rows = ("2020-01-01 01:00,2020-01-01 02:00,RTO,a,0.8", "2020-01-01 01:30,2020-01-01 02:30,DPL,b,0.9")
    row = build(*rows).profile.ranges[0]
    # Half an hour each at 0.8, 0.85 and 0.9.
    assert (row.pah_probability, row.balancing_mean) == pytest.approx((1.5 / 240, 0.85))
    assert row.balancing_sd == pytest.approx((0.005 / 3) ** 0.5)
    row = build(*rows, leave_out=["B"]).profile.ranges[0]
    assert (row.pah_probability, row.balancing_sd) == (1 / 240, 0)
    with pytest.raises(BadHistory, match='no action "c"'):
        build(*rows, leave_out=["c"])


def test_a_log_that_misses_the_weather_is_told_from_a_zone_with_no_emergencies():
    assert "Give weather that spans the log" in build(EVENT.replace("2020", "2014")).warnings[-1]
    assert "No emergency in this history counts" in build(EVENT.replace("RTO", "BGE")).warnings[-1]


def test_both_sides_of_the_probability_stay_within_the_cover():
    built = build("2020-01-02 23:00,2020-01-03 03:00,RTO,a,0.8", cover=(date(2019, 1, 1), date(2020, 1, 2)))
    assert (built.profile.ranges[0].pah_probability, built.profile.covered_years) == (1 / 48, 48 / 8760)
    assert any("3 emergency hours" in warning for warning in built.warnings)
    with pytest.raises(BadHistory, match="no hour in the emergency log's period"):
        build(EVENT, cover=(date(2010, 1, 1), date(2011, 1, 1)))


@pytest.mark.parametrize(("start", "storms"), [("01:59", 1), ("02:00", 2)])
def test_a_gap_of_72_hours_parts_storms(start, storms):
    assert len(build(EVENT, f"2020-01-04 {start},2020-01-04 05:00,RTO,a,0.8").profile.storms) == storms


def test_areas_are_split_by_name_and_unknown_ones_are_reported():
    row = '2020-01-01 01:00,2020-01-01 02:00,"DPL South, PSE&G and Mid-Atlantic Atlantis",a,0.8'
    log = read_emergencies(file(LOG, row))
    assert log.event_areas == [["DPL_SOUTH", "PSEG", "MAAC", "Atlantis"]]
    assert 'row 2, column area: "Atlantis" is no known zone' in log.report.warnings[0]
    assert build(row).profile.storms == ()


def test_a_log_s_faults_are_listed_together():
    with pytest.raises(BadHistory) as refused:
        build("2020-01-02 01:00,2020-01-01 02:00,RTO,a,0.8", "2020-01-02 01:00,2021-01-02 02:00,RTO,a,78.3")
    assert [message.split(": ")[1] for message in refused.value.messages] == [
        *("row 2, column end", "row 3, column balancing_ratio", "row 3, column end")
    ]


def test_an_event_may_end_in_the_repeated_hour():
    log = read_emergencies(file(LOG, "2020-11-01 01:45,2020-11-01 01:15,RTO,a,0.8"))
    assert (log.ends - log.starts).tolist() == [1800]


def test_equivalent_forced_outage_rate():
    events = file(
        RECORD,
        "U1,2020-01-01 00:00,2020-01-01 10:30,",  # 10.5 hours
        "D1,2020-01-02 00:00,2020-01-02 10:00,40",  # 10 × 0.6
        "D2,2020-01-02 05:00,2020-01-02 15:00,30",  # 10 × 0.1, the 10 MW that it took from the 40
        "D2,2020-01-02 05:00,2020-01-02 15:00,30",
        "PO,2020-01-03 00:00,2020-01-09 00:00,0",
    )
    with pytest.raises(Question):
        read_outages(events, icap_mw=100)
    outages = read_outages(events, icap_mw=100, tz="America/New_York", cover=TEN_DAYS)
    built = build(EVENT, outages=history.Outages.from_bytes(outages.to_bytes()))
    assert built.profile.ranges[0].outage_probability == pytest.approx(17.5 / 240)
    assert built.profile.ranges[8].outage_probability == pytest.approx(0.083)  # Steam at 10 °C.
    assert "class curve stands in" in built.notes[-1]
    built = build(EVENT, outages=outages, outage_class=None)
    assert built.profile.ranges[8].outage_probability == pytest.approx(17.5 / 240)
    assert "overall rate stands in" in built.warnings[-1]


@pytest.mark.parametrize(
    ("kind", "available", "cause"), [("D1", "", "needs the MW"), ("D1", 101, "above"), ("U9", 0, "GADS")]
)
def test_bad_outage_rows(kind, available, cause):
    with pytest.raises(BadHistory, match=f"row 2.*{cause}"):
        read_outages(file(RECORD, f"{kind},2020-01-01 00:00,2020-01-02 00:00,{available}"), icap_mw=100)


def test_output_is_drawn_over_ucap():
    output = history.read_output(hourly("output_mw", [10, -9999, 30, -1]))
    row = build(EVENT, output=output, ucap_mw=20).profile.ranges[0]
    assert (row.outputs, row.outage_probability) == ((0.5, 1.5, -0.05), 0)
    with pytest.raises(BadHistory, match="needs the unit's UCAP"):
        build(EVENT, output=output)
    with pytest.raises(BadHistory, match="must be in MW"):
        history.read_output(hourly("output (kW)", [10]))


def test_a_profile_s_faults_name_their_cells():
    header = "low_f,high_f,hours,pah_probability,outage_probability,balancing_mean,balancing_sd"
    with pytest.raises(BadHistory, match=r"(?s)row 2, column balancing_mean.*row 3, column hours"):
        history.read_profile(file(header, ",10,5,0.1,0.1,,", "10,,-5,0,0.1,,"))


def test_synthetic_files_agree_and_have_their_storms_in_extreme_weather():
    weather = history.read_weather([synthetic.weather(3)])
    log = read_emergencies([synthetic.emergencies(3)], cover=synthetic.COVER)
    outages = read_outages([synthetic.outages(3, 200)], icap_mw=200, cover=synthetic.COVER)
    output = history.read_output([synthetic.output(3, 200)])
    built = build_profile(weather, log, areas=["RTO"], outages=outages, outage_class="steam")
    assert [each.report.warnings for each in (weather, log, outages, output)] == [[]] * 4
    assert output.hours.tolist() == weather.hours.tolist()
    assert (round(built.profile.covered_years), built.warnings) == (10, [])
    assert len(built.profile.storms) >= 5
    assert all(storm.min_f < 15 or storm.max_f > 88 for storm in built.profile.storms)
