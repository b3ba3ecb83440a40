import math
from datetime import date

import pytest

from msoc_review.tables.times import moment
from simulations.history import BadHistory, File, Question, Weather, read_weather
from tests.simulations.history.samples import file, hourly, published

OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
    "40,-75,10,-14400,America/New_York,EDT",
    "",
)
LCD = "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,REM"


def readings(files, **options):
    weather = read_weather(files, **options)
    return {f"{moment(h * 3600):%d %H}": f for h, f in zip(weather.hours, weather.fahrenheit, strict=True)}


def test_isd_lite_has_the_published_figures():
    weather = read_weather(published("data/temperature/725300-*.gz"))
    assert (len(weather.hours), weather.fahrenheit.min(), weather.fahrenheit.max()) == (26_274, -23.08, 96.98)


@pytest.mark.parametrize(
    ("name", "first_hour", "first", "low", "high"),
    [
        ("lcd_v1_atlanta.csv", "2020-01-01 05", 40, 24, 76),
        ("lcd_v2_lincoln.csv", "2023-01-01 06", 27.05, -5.08, 62.06),  # The mean of −2.2 and −3.3 °C.
        ("iem_asos_jfk.txt", "2019-11-01 00", 66.5, None, None),
        ("open-meteo-*.csv", "2024-01-01 04", 34.9, None, None),
    ],
)
def test_published_files_need_no_answers(name, first_hour, first, low, high):
    weather = read_weather(published(f"data/temperature/{name}"))
    assert (f"{moment(weather.hours[0] * 3600):%Y-%m-%d %H}", weather.fahrenheit[0]) == (first_hour, first)
    assert low is None or (weather.fahrenheit.min(), weather.fahrenheit.max()) == (low, high)


def test_an_unknown_clock_and_unit_are_asked_for_together():
    files = file("time,temperature", "2020-01-01 00:00,10")
    with pytest.raises(Question) as asked:
        read_weather(files)
    assert asked.value.fields == {"tz", "unit"}
    assert readings(files, tz="America/Chicago", unit="C") == {"01 06": 50}


@pytest.mark.parametrize(
    "mark", ["", "M", "NaN", "null", "*", "-9999", "999.9", "-99", "-99.9", "72s", "#N/A", "500"]
)
def test_a_missing_or_suspect_value_is_no_temperature(mark):
    files = file("time (UTC),temp_f", f"2020-01-01 00:00,{mark}", "2020-01-01 01:00,-9")
    assert readings(files) == {"01 01": -9}
    assert dict(read_weather(files).report.facts)["Rows left out"].startswith("1 ")


@pytest.mark.parametrize(
    ("heading", "values", "kept"),
    [
        ("temp_f", (99.9, 20, 99.9, 99, 21), [20, 21]),
        ("temp_f", (97, 99, 99.9, 98), [97, 99, 99.9, 98]),
        ("temp_f", (99,), [99]),
        ("temp_c", (35, 99.9, -8888, 99999.9, 30), [95, 86]),
    ],
)
def test_99_is_a_mark_except_in_a_heat_wave(heading, values, kept):
    assert list(readings(hourly(heading, values)).values()) == kept


def test_a_lone_column_is_the_temperature_whatever_its_name():
    assert readings(hourly("Windsor (°C)", [10])) == {"01 05": 50}
    assert '"Erie" was read as' in read_weather(hourly("Erie", [10]), unit="F").report.warnings[0]
    headless = file("2020-01-01 00:00,5", "2020-01-01 01:00,6")
    with pytest.raises(Question):
        read_weather(headless)
    assert readings(headless, tz="UTC", unit="F") == {"01 00": 5, "01 01": 6}


@pytest.mark.parametrize("heading", ["dew_point_2m (°F)", "apparent_temperature (°F)", "wind", "load_mw"])
def test_a_lone_column_of_another_measure_is_refused(heading):
    with pytest.raises(BadHistory, match="No header"):
        read_weather(hourly(heading, [10]), unit="F")


def test_a_date_in_three_columns():
    files = file("Month,Day,Year,Hour,temp_f", "1,2,2020,0,5", "1,2,2020,23,6")
    assert readings(files, tz="UTC") == {"02 00": 5, "02 23": 6}


def test_a_clock_that_the_airport_reports_contradict_is_asked_for_again():
    rows = [
        f"XYZ,2020-{month}-{day} 07:51,50,KXYZ {day}{utc_hour}51Z"
        for month, utc_hour in (("01", 12), ("07", 11))
        for day in range(10, 20)
    ]
    files = file("station,valid,tmpf,metar", *rows)
    for wrong in ("UTC", "-05:00"):
        with pytest.raises(Question, match="disagree with the airport reports"):
            read_weather(files, tz=wrong)
    assert len(read_weather(files, tz="America/New_York").hours) == 20


def test_an_lcd_version_that_gives_an_impossible_temperature_leads_to_a_question():
    files = file(LCD, "USW00012345,2020-07-01T12:52:00,FM-15,88,")
    with pytest.raises(Question, match="Check the unit"):
        read_weather(files, tz="UTC")
    assert readings(files, tz="UTC", unit="F") == {"01 12": 88}


def test_fahrenheit_given_as_celsius_is_questioned():
    with pytest.raises(Question, match=r"row 2.*Check the unit"):
        read_weather(file("time (UTC),temp", "2020-07-01 00:00,88"), unit="C")


def test_fahrenheit_headed_as_celsius_is_refused():
    rows = (f"2020-07-01 {hour}:00,{50 + hour}" for hour in range(24))
    with pytest.raises(BadHistory, match=r"row 10.*16 rows.*Check the unit"):
        read_weather(file("time (UTC),temp_c", *rows))


def test_a_row_of_units_states_the_unit_and_the_clock():
    assert readings(file("time,temperature", "EST,°C", "2020-01-01 00:00,10")) == {"01 05": 50}


def test_every_cause_in_every_file_is_listed():
    with pytest.raises(BadHistory) as refused:
        read_weather([*file("time (UTC),temp_f", "soon,1", "2020-01-01 01:00,warm"), File("empty.csv", b"")])
    assert [message.split(": ")[:2] for message in refused.value.messages] == [
        ["file.csv", "row 2, column time (UTC)"],
        ["file.csv", "row 3, column temp_f"],
        ["empty.csv", "The file is empty."],
    ]


def test_lcd_is_on_standard_time_and_its_version_gives_the_unit():
    for station, expected in (("72000012345", 20), ("USW00012345", 68)):
        files = file(
            LCD, f"{station},2020-07-01T12:52:00,FM-15,20,", f"{station},2020-07-01T23:59:00,SOD  ,9,"
        )
        assert readings(files, tz="America/New_York") == {"01 17": expected}
    with pytest.raises(Question):
        read_weather(files)


def test_an_airport_report_outranks_the_lcd_version_and_the_given_clock():
    files = file(LCD, "USW00012345,2020-07-01T20:52:00,FM-15,68,METAR KXYZ 020252Z 00000KT 20/10 A3000")
    assert readings(files, tz="UTC") == {"02 02": 68}
    assert "UTC was not used" in read_weather(files, tz="UTC").report.warnings[0]


def test_mesonet_takes_its_clock_from_the_debug_lines():
    debug = ("#DEBUG: Format Typ    -> tdf", "#DEBUG: Time Zone     -> America/Chicago")
    assert readings(file(*debug, "station\tvalid\tlon\ttmpc", "XYZ\t2020-07-01 12:51\t-88\t35")) == {
        "01 17": 95
    }


def test_mesonet_without_a_clock_is_utc_unless_its_days_look_local():
    def month(peak):
        stamps = [(day, hour) for day in range(1, 29) for hour in range(24)]
        rows = (
            f"XYZ,{date(2020, 7, d)} {h}:51,{70 + 9 * math.cos((h - peak) / 3.82):.1f}" for d, h in stamps
        )
        return file("station,valid,tmpf", *rows)

    assert "read as UTC" in read_weather(month(20)).report.warnings[0]
    with pytest.raises(Question):
        read_weather(month(15))
    assert next(iter(readings(month(15), tz="-05:00"))) == "01 05"


def test_open_meteo_keeps_one_offset_and_its_unix_times_are_utc():
    daily = ("", "time,temperature_2m_max (°C)", "2024-01-01,30")
    assert readings(file(*OPEN_METEO, "time,temperature_2m (°C)", "2024-01-01T00:00,10", *daily)) == {
        "01 04": 50
    }
    assert readings(file(*OPEN_METEO, "time,temperature_2m (°F)", "1704067200,10")) == {"01 00": 10}
    with pytest.raises(BadHistory, match="not daily"):
        read_weather(file(*OPEN_METEO, *daily))


def test_a_date_with_an_hour_ending():
    files = file("Date,Hour Ending,Temp (F)", "2020-01-01,1,5", "2020-01-01,24,6")
    assert readings(files, tz="UTC") == {"01 00": 5, "01 23": 6}


def test_the_stored_form_comes_back_the_same_and_damage_is_named():
    weather = read_weather(file("time (UTC),temp_f", "2020-01-01 00:00,1.5", "2020-01-01 03:00,2"))
    stored = weather.to_bytes()
    again = Weather.from_bytes(stored)
    assert (again.hours.tolist(), again.fahrenheit.tolist()) == ([438_288, 438_291], [1.5, 2])
    assert (again.report, again.to_bytes()) == (weather.report, stored)
    assert dict(again.report.facts)["Gaps"].startswith("2 hours in 1 gap")
    for damaged in (stored[:-5], stored.replace(b"weather 1", b"weather 9")):
        with pytest.raises(BadHistory, match="stored"):
            Weather.from_bytes(damaged)
