from datetime import UTC, datetime, timedelta
from decimal import Decimal as D
from zoneinfo import ZoneInfo

import pytest

from msoc_review.tables.problems import BadTable
from offers.analyses.balancing.load import read_intervals, read_load

EASTERN = ZoneInfo("America/New_York")


def file(*lines):
    return "\n".join(lines).encode()


def utc(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())


def said(result):
    return "\n".join(map(str, result.warnings))


def numbered_hour(start, end):
    local = start.astimezone(EASTERN)
    return f"{local:%Y-%m-%d}", local.hour + 1


def local(time):
    return f"{time.astimezone(EASTERN):%Y-%m-%d %H:%M}"


STYLES = {
    "beginning": ("time", False, lambda start, end: local(start)),
    "the clock at the end": ("time", True, lambda start, end: local(end)),
    "with offsets": ("time", True, lambda start, end: end.astimezone(EASTERN).isoformat()),
    "to 24:00": ("time", True, lambda *both: "{} {:02}:00".format(*numbered_hour(*both))),
    "date and hour": ("date,hour", True, lambda *both: "{},{}".format(*numbered_hour(*both))),
    "HE": ("Date,HE", False, lambda *both: "{},{}".format(*numbered_hour(*both))),
    "interval end": ("Interval End", False, lambda start, end: local(end)),
}
CASES = [(style, 60) for style in STYLES] + [(style, 5) for style in [*STYLES][:3]]


@pytest.mark.parametrize(("style", "minutes"), CASES)
@pytest.mark.parametrize("day", ["2023-03-11", "2023-11-04"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_local_clock_is_followed_through_daylight_saving(style, minutes, day, order):
    heading, hour_ending, stamp = STYLES[style]
    step = timedelta(minutes=minutes)
    starts = [datetime.fromisoformat(day).replace(tzinfo=UTC) + n * step for n in range(3 * 1440 // minutes)]
    rows = [f"{stamp(start, start + step)},{1000 + n}" for n, start in enumerate(starts)]
    load = read_load(file(f"{heading},load", *rows[::order]), tz="America/New_York", hour_ending=hour_ending)
    assert load.seconds == minutes * 60
    assert load.mw == {start.timestamp(): 1000 + n for n, start in enumerate(starts)}
    assert "twice" not in said(load)


def test_five_minute_load_sorted_by_local_time_keeps_both_repeated_hours():
    rows = [f"2023-11-05 01:{minute:02},{mw}" for minute in range(0, 60, 5) for mw in (1, 2)]
    load = read_load(file("time,mw", *rows), tz="ET")
    assert load.mw == {utc("2023-11-05 05:00") + 300 * n: 1 + n // 12 for n in range(24)}


@pytest.mark.parametrize(
    "lines",
    [
        (
            "datetime_beginning_utc,datetime_beginning_ept,nerc_region,mkt_region,zone,load_area,mw,is_verified",
            "7/27/2023 9:00:00 PM,7/27/2023 5:00:00 PM,RFC,MIDATL,PE,PE,8000,True",
            "7/27/2023 9:00:00 PM,7/27/2023 5:00:00 PM,RTO,RTO,RTO,RTO,147000,True",
        ),
        (
            "datetime_beginning_ept,area,instantaneous_load",
            "7/27/2023 5:00:03 PM,PJM RTO,147000",
            "7/27/2023 5:00:03 PM,PJM WESTERN REGION,70000",
        ),
        (
            "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,"
            "Demand Forecast (MW),Demand (MW)",
            'PJM,07/27/2023,18,07/27/2023 6:00:00 PM,07/27/2023 10:00:00 PM,"150,000","147,000"',
            'MISO,07/27/2023,17,07/27/2023 5:00:00 PM,07/27/2023 10:00:00 PM,"120,000","119,000"',
        ),
        ("Timestamp (Hour Ending),Demand (MWh)", "7/27/2023 6 p.m. EDT,147000"),
        ("Date,Hour Ending EPT,Load", "2023-07-27,18.0,147000.0"),
        ("Date,Hour Ending EPT,Load", "2023-07-27,1.8E+01,1.47E+05"),
        ("Date,Hour Ending EPT,Load", "45134,18,147000"),
        ("Year,Month,Day,Hour Ending EPT,Load", "2023.0,7.0,27.0,18.0,147000.0"),
    ],
)
def test_pjm_and_eia_layouts_need_no_options(lines):
    assert read_load(file(*lines), tz=None).mw == {utc("2023-07-27 21:00"): 147000}


def test_the_heading_outranks_the_options():
    load = read_load(file("datetime_beginning_utc,mw", "2023-07-27 21:00,5"), tz="ET", hour_ending=True)
    assert load.mw == {utc("2023-07-27 21:00"): 5}
    assert "Hour ending was not applied" in said(load)
    assert "America/New_York was not used" in said(load)


def test_gaps_and_repeats_are_reported():
    cells = ["5", "EMPTY", "MISSING", "", "0", "-9999"]
    rows = [f"2023-07-27 0{hour}:00,{cell}" for hour, cell in enumerate(cells)]
    load = read_load(file("time,demand (MW)", *rows, rows[0], "2023-07-27 24:00,6"), tz=UTC)
    assert load.mw == {utc("2023-07-27 00:00"): 5, utc("2023-07-28 00:00"): 6}
    for words in ("No load is given in 3 rows", "0 or less in 2 rows", "row 8: An earlier", "hour-ending"):
        assert words in said(load)


def test_several_demand_columns_are_named_and_one_can_be_chosen():
    data = file("time,raw demand (MW),cleaned demand (MW),other", "2023-07-27 21:00,1,2,3")
    with pytest.raises(BadTable, match=r'"raw demand \(MW\)", "cleaned demand \(MW\)"\. Give'):
        read_load(data, tz="UTC")
    for column, mw in (("raw demand (MW)", 1), ("Cleaned Demand", 2), ("other", 3)):
        assert [*read_load(data, tz="UTC", column=column).mw.values()] == [mw]
    with pytest.raises(BadTable, match=r'No column is headed "net". The file has "raw'):
        read_load(data, tz="UTC", column="net")


def day(*times):
    return [f"2023-07-27 {time},5" for time in times]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["time,load", "2023-07-27 01:00,lots"], 'row 2, column load: "lots" is not a number'),
        (["time,load", "2023-07-27 01:00,EMPTY"], "No row has a load"),
        (["time,load", *day("01:00"), "2023-07-27 01:00,6"], "row 3.* of row 2 with another value"),
        (["time,load (GW)", *day("01:00")], "must be in MW"),
        (["time,load (MWh)", *day("01:00", "01:05")], "must be in MW"),
        (["time,price", *day("01:00")], 'The file has "price"'),
        (["time,load forecast", *day("01:00")], 'The file has "load forecast"'),
        (["time,load", *day("01:00", "01:07", "01:14")], "7 minutes apart"),
        (["time,load", *day("01:00", "02:00", "03:00", "03:20")], "row 5.*not on a mark of 60"),
        (
            ["time,load", *day(*(f"0{h}:00" for h in range(5)), *(f"04:{m}0" for m in range(1, 6)))],
            "one kind",
        ),
        (["time,zone,mw", "2023-07-27 01:00,PE,1", "2023-07-27 01:00,PS,1"], "no rows for the whole RTO"),
        (["time,load", "2023-03-12 02:00,5"], "does not exist in America/New_York"),
        (["a,b", "1,2"], "No header was found"),
    ],
)
def test_unusable_load_names_its_cause(lines, message):
    with pytest.raises(BadTable, match=message):
        read_load(file(*lines), tz="America/New_York")


@pytest.mark.parametrize(("tz", "message"), [(None, "which clock"), ("Mars", "not a time zone")])
def test_the_clock_is_never_guessed(tz, message):
    with pytest.raises(BadTable, match=message):
        read_load(file("time,load", *day("01:00")), tz=tz)


def test_pais_are_in_eastern_time_and_count_once():
    rows = ["2022-11-06 01:05,0.7", "2022-11-06 01:05,1.02", "2022-12-23 17:30,85%", "2022-12-23 17:30,0.85"]
    pais = read_intervals(file("start,balancing_ratio", *rows))
    assert pais.ratios == {
        utc("2022-12-23 22:30"): D("0.85"),
        utc("2022-11-06 05:05"): D("0.7"),
        utc("2022-11-06 06:05"): D("1.02"),
    }
    assert "row 5: An earlier time is repeated in 1 row" in said(pais)


def test_hourly_rows_are_warned_of_until_they_have_an_end():
    pais = read_intervals(file("start,B", "2014-01-07 06:00,0.8", "2014-01-07 07:00,0.9"))
    assert len(pais.ratios) == 2
    assert "add a column named end" in said(pais)
    rows = ["2014-01-07 06:00,2014-01-07 07:00,RTO,0.8", "2014-01-07 06:00,2014-01-07 09:00,MAAC,0.9"]
    pais = read_intervals(file("start,end,area,B", *rows))
    assert pais.ratios == {utc("2014-01-07 11:00") + 300 * n: D("0.8") for n in range(12)}
    assert "row 3, column area: Only RTO-wide" in said(pais)


def test_an_emergency_counts_every_interval_that_it_touches():
    pais = read_intervals(file("start,end,B", "2022-12-23 17:32,2022-12-23 17:41,0.8"))
    assert list(pais.ratios) == [utc(f"2022-12-23 22:{minute}") for minute in (30, 35, 40)]
    assert "row 2: A time is off the five-minute marks" in said(pais)


def test_a_total_and_a_note_below_the_pais_are_passed_over():
    pais = read_intervals(file("start,B", "2022-12-23 17:30,0.8", "Total,9.7", "Source: PJM 2023"))
    assert pais.ratios == {utc("2022-12-23 22:30"): D("0.8")}
    assert sorted(warning.row for warning in pais.warnings) == [3, 4]


def test_a_header_alone_means_no_pais():
    pais = read_intervals(file("start,balancing_ratio"))
    assert (pais.ratios, said(pais)) == ({}, "The file lists no PAIs.")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["start,B", "soon,0.8", "2022-12-23 17:30,85"], "(?s)row 2, column start.*row 3.*write 85%"),
        (["start,B", "2022-12-23 17:32,0.8"], "five-minute intervals"),
        (["start,B", "2022-12-23 17:30,0.8", "2022-12-23 17:30,0.9"], "another value"),
        (["start,end,B", "2022-12-23 17:30,2022-12-23 17:30,0.8"], "also the row's end"),
        (["start,end,B", "2022-12-23 17:30,,0.8"], "column end: A value is required"),
        (["start,end,B", "2022-12-23 17:30,2022-12-23 17:00,0.8"], "before the start"),
        (["start,end", "2022-12-23 17:30,2022-12-23 18:00"], "balancing_ratio: This required column"),
    ],
)
def test_unusable_pais_name_their_cause(lines, message):
    with pytest.raises(BadTable, match=message):
        read_intervals(file(*lines))
