"""What a file says away from its two main columns must not be passed over."""

from datetime import date

import pytest

from msoc_review.tables.problems import BadTable
from msoc_review.tables.times import HOUR, moment
from offers.analyses.balancing.load import read_intervals, read_load
from simulations import history
from tests.simulations.history.samples import file

DAY = "2024-01-17"
A, B, C = (f"{DAY} {hour}:00" for hour in (11, 12, 13))
LOG = "start,end,area,action,balancing_ratio"


def clock(seconds):
    return [f"{moment(each):%H:%M}" for each in seconds]


def outages(*lines):
    return history.read_outages(file(*lines), icap_mw=100, tz="UTC", cover=(date(2024, 1, 17),) * 2)


@pytest.mark.parametrize(
    ("lines", "first"),
    [
        (["time,timezone,temp_f", f"{A},EST,7", f"{B},EST,8"], "16:00"),
        (["time,utc_offset,temp_f", f"{A},-6,7", f"{B},-6,8"], "17:00"),
        (["time,tz,temp_f", "2023-11-05 01:00,EDT,7", "2023-11-05 01:00,EST,8"], "05:00"),
        (["time (UTC),Time zone,temp_f", f"{A},Eastern,7", f"{B},Eastern,8"], "11:00"),
        (["All times are Central Standard Time", "time,temp_f", f"{A},7", f"{B},8"], "17:00"),
        (["time (Eastern Standard Time),temp_f", "2024-07-17 11:00,7", "2024-07-17 12:00,8"], "16:00"),
        (["TimeEST,temp_f", f"{A},7", f"{B},8"], "16:00"),
        (["date,time,AM/PM,temp_f", f"{DAY},12:00,PM,7", f"{DAY},1:00,PM,8"], "12:00"),
        (["date,hour,temp_f", f"{DAY},HE07,7", f"{DAY},HE08,8"], "06:00"),
        (["timestamp (HE),temp_f", f"{A},7", f"{B},8"], "10:00"),
        (["end time,temp_f", f"{A},7", f"{B},8"], "10:00"),
        (["date,hour,min,temp_f", f"{DAY},11,0,6", f"{DAY},11,30,8", f"{DAY},12,0,8"], "11:00"),
        (["time,temp_f", f"{A},7", f"{DAY} 11:59,8"], "11:00"),
        (
            [
                "Date (UTC),Date (EST),Hour (EST),Hour (UTC),temp_f",
                f"{DAY},{DAY},18,23,7",
                f"2024-01-18,{DAY},19,0,8",
            ],
            "23:00",
        ),
    ],
)
def test_two_hours_in_a_row_are_placed_as_the_file_says(lines, first):
    weather = history.read_weather(file(*lines), tz="UTC")
    assert clock(weather.hours[:1] * HOUR) == [first]
    assert (list(weather.hours - weather.hours[0]), list(weather.fahrenheit)) == ([0, 1], [7, 8])


@pytest.mark.parametrize(
    "lines",
    [
        ["time,temperature,unit", f"{A},-5,C"],
        ["time,temp,temp_unit,dewpoint_unit", f"{A},-5,degC,degF"],
        ["Units: degrees Celsius", "time,temperature", f"{A},-5"],
    ],
)
def test_a_unit_of_temperature_outranks_the_one_given(lines):
    assert list(history.read_weather(file(*lines), tz="UTC", unit="F").fahrenheit) == [23]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["time,temp_f,units", f"{A},-5,degC", f"{B},24,degF"], "degC"),
        (["time,value,units", f"{A},50,$/MWh"], "MWh"),
        (["time,variable,value", f"{A},dewpoint,7"], "not the air temperature"),
        (["time,city,temp_f", f"{A},Erie,7", f"{DAY} 11:30,Miami,70"], "several series"),
        (["time,tz,temp_f", f"{A},Mars,7"], "not a time zone"),
        (["time,tz,temp_f", f"{A},EST,7", f"{B},America/Chicago,7"], "several clocks"),
        (["Date (UTC),Hour (EST),temp_f", f"{DAY},11,7"], "one clock"),
    ],
)
def test_weather_that_says_something_else_is_refused(lines, cause):
    with pytest.raises(history.BadHistory, match=cause):
        history.read_weather(file(*lines), tz="UTC", unit="F")


@pytest.mark.parametrize(
    "lines",
    [
        ["All values in kW", "time,value", f"{A},500", f"{B},600"],
        ["time,value,Unit Type", f"{A},500,kW", f"{B},600,kW"],
        ["time,value,units", f"{A},0.5,pu", f"{B},0.6,pu"],
        ["time,value,uom", f"{A},5,MVAr", f"{B},6,MVAr"],
        ["time,value (000 MW)", f"{A},100", f"{B},101"],
        ["time,value (MW x 10)", f"{A},100", f"{B},101"],
        ["time,mwh", f"{DAY} 00:00,90", f"{DAY} 03:00,90", f"{DAY} 06:00,90"],
    ],
)
def test_output_and_load_must_be_in_megawatts(lines):
    with pytest.raises(history.BadHistory, match="must be in MW"):
        history.read_output(file(*lines), tz="UTC")
    with pytest.raises(BadTable, match="must be in MW"):
        read_load(file(*lines)[0].data, tz="UTC")


def test_output_names_the_series_that_it_leaves_unread():
    output = history.read_output(file("time,wind_mw,solar_generation", f"{A},30,0"), tz="UTC")
    assert '"wind_mw" was read, not "solar_generation"' in output.report.warnings[0]
    with pytest.raises(history.Question, match="several series"):
        history.read_output(file("time,tag,mw", f"{A}:00,A,30", f"{A}:07,B,0"), tz="UTC")


def test_a_forecast_from_eia_is_not_the_load():
    with pytest.raises(BadTable, match="no demand"):
        read_load(
            f"period,respondent,type-name,value\n{DAY}T12,PJM,Day-ahead demand forecast,9".encode(), tz=None
        )


def test_an_interval_may_be_given_by_its_end():
    read = read_intervals(f"interval (ending),tz,balancing_ratio\n{DAY} 11:05,UTC,0.8".encode())
    assert clock(read.ratios) == ["11:00"]


def test_events_take_their_minutes_and_clock_from_other_columns():
    record = outages(
        "type,Start Date,Start Hour,Start Minute,End Date,End Hour,End Minute,Time Zone",
        f"U1,{DAY},6,30,{DAY},7,5,EST",
    )
    assert clock([*record.starts, *record.ends]) == ["11:30", "12:05"]


@pytest.mark.parametrize("heading", ["Machine", "Unit Description", "Generation Unit"])
def test_units_are_not_pooled(heading):
    with pytest.raises(history.Question, match=heading):
        outages(f"{heading},type,start,end", f"1,U1,{A},{B}", f"2,U1,{B},{C}")


def test_doubtful_times_of_an_outage_are_not_passed_over():
    with pytest.raises(history.BadHistory, match="hour ending"):
        outages("type,date,Start Hour (HE),End Hour (HE)", f"U1,{DAY},7,8")
    assert "counts for nothing" in outages("type,start,end", f"U1,{A},{A}").report.warnings[0]


@pytest.mark.parametrize(
    ("heading", "action", "cell", "events"),
    [
        ("Drill Y/N", "max gen", "Y", 0),
        ("Test", "max gen", "1", 0),
        ("priority", "max gen", "Drill", 0),
        ("message", "max gen", "*** THIS IS A DRILL ***", 0),
        ("message", "max gen", "This is not a drill", 1),
        ("message", "max gen", "Called an hour after the drill", 1),
        ("message", "max gen (not a drill)", "", 1),
    ],
)
def test_drills(heading, action, cell, events):
    log = history.read_emergencies(file(f"{LOG},{heading}", f"{A},{B},RTO,{action},0.8,{cell}"))
    assert len(log.starts) == events


def test_a_region_of_pjm_is_not_the_whole_and_an_alert_is_pointed_out():
    log = history.read_emergencies(
        file(
            "StartUTC,EndUTC,regionName,action,balancing_ratio",
            f"{A},{B},Southern PJM,Cold Weather Alert,0.8",
        )
    )
    assert (log.event_areas, clock(log.starts)) == ([["DOM"]], ["11:00"])
    assert "alert, warning or advisory" in log.report.warnings[0]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("heading", "between"), [("Date,Hour Ending", ","), ("Hour Ending", " ")])
def test_a_spreadsheet_shows_the_hour_ending_24_as_0(heading, between, order):
    """Over the night that the clocks go back, with each value the count of hours so far."""
    hours = [(4, hour) for hour in range(1, 25)] + [(5, hour) for hour in (1, 2, *range(2, 25))]
    rows = [f"2023-11-0{day}{between}{hour % 24}:00,{n}" for n, (day, hour) in enumerate(hours)]
    output = history.read_output(file(f"{heading},mw", *rows[::order]), tz="America/New_York")
    assert f"{moment(output.hours[0] * HOUR):%d %H}" == "04 04"
    assert list(output.mw) == list(output.hours - output.hours[0]) == list(range(49))


def test_a_second_station_may_begin_at_midnight():
    rows = [f"{name},{DAY} {hour}:00,{hour}" for name in "AB" for hour in range(24)]
    weather = history.read_weather(file("station,time,temp_f", *rows), tz="UTC")
    assert list(weather.fahrenheit) == list(range(24))


def test_a_title_gives_a_logs_clock():
    log = history.read_emergencies(file("All times UTC", LOG, f"{A},{B},RTO,max gen,0.8"))
    assert clock(log.starts) == ["11:00"]
