"""Files that release 0.1.0 misread or refused, with the values that come with them."""

import json

import pytest

from msoc_review.tables.times import moment
from offers.commands import balancing_ratio, cpqr
from simulations.history import read_weather
from tests.simulations.history.samples import SHARED, published

USUAL = "--emergencies log.csv --zone PECO --charge-rate 3366.27 --seed 1 --temperature weather.csv"
FAST = "--method hourly --years 200 --format json"  # Its default of years takes a minute on these files.
DAY = "--outages-cover 2024-01-17 2024-01-17"


@pytest.fixture
def run(monkeypatch, capsys):
    published("faults/log.csv")
    monkeypatch.chdir(SHARED / "faults")

    def run(arguments, status=0, main=cpqr.main):
        assert main(arguments.split()) == status
        out, err = capsys.readouterr()
        return json.loads(out) if out else None, err

    return run


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("isd_global_hourly.csv", {}, {11: 35.96, 12: 37.04, 13: 37.94}),
        ("isd_fixed_width.txt", {}, {11: 12.02}),
        ("midnight_date_and_hour.csv", {"tz": "UTC", "unit": "F"}, {11: 8, 12: 14, 13: 22}),
        ("hour_ending_2400.xlsx", {"tz": "UTC"}, {11: 7, 12: 8, 23: 9}),
        ("temp_station_heading.csv", {"tz": "UTC", "unit": "F"}, {11: 7, 12: 8, 13: 9}),
    ],
)
def test_weather(name, options, expected):
    weather = read_weather(published(f"faults/{name}"), **options)
    hours = (moment(hour * 3600).hour for hour in weather.hours)
    assert dict(zip(hours, weather.fahrenheit, strict=True)) == expected


@pytest.mark.parametrize(
    ("flags", "column", "expected"),
    [
        ("--output output.csv --ucap-mw 30", "mean_output", 5 / 30),
        ("--output serial_2dp_output.csv --ucap-mw 30", "mean_output", 1),
        ("--output output_by_fuel.csv --ucap-mw 30 --output-series wind", "mean_output", 1),
        (
            f"--outages gads_two_units.csv --icap-mw 100 --outages-series 101 {DAY}",
            "outage_probability",
            1 / 3,
        ),
        (f"--outages split_date_time.csv --icap-mw 100 {DAY}", "outage_probability", 1 / 3),
        (f"--outages gads_open_event.csv --icap-mw 100 {DAY}", "outage_probability", 1 / 3),
        (f"--outages gads_stacked_derates.csv --icap-mw 600 {DAY}", "outage_probability", 0.3778),
    ],
)
def test_a_unit_s_record(run, flags, column, expected):
    result, _ = run(f"{USUAL} {FAST} {flags}")
    rows = [row for row in result["profile"] if row["hours"]]
    mean = sum(row["hours"] * row[column] for row in rows) / sum(row["hours"] for row in rows)
    assert mean == pytest.approx(expected, abs=5e-5)
    assert {source["facts"].get("Gaps", "None") for source in result["sources"].values()} == {"None"}


@pytest.mark.parametrize(
    ("flags", "column", "answer"),
    [
        ("--output output_by_fuel.csv --ucap-mw 30", "fuel_type", "--output-series"),
        (f"--outages gads_two_units.csv --icap-mw 100 {DAY}", "Unit Code", "--outages-series"),
    ],
)
def test_several_series_are_asked_about(run, flags, column, answer):
    _, err = run(f"{USUAL} {flags}", status=2)
    assert f'The column "{column}" shows several series' in err
    assert f"Answer with {answer}." in err


def test_regions_and_drills(run):
    flags = USUAL.replace("log.csv", "regions_and_drills.csv").replace("PECO", "ATSI")
    result, err = run(f"{flags} {FAST} --outage-class combustion_turbine")
    assert [storm["hours"] for storm in result["storms"]] == [1]
    assert "Drills are not emergencies" in err


@pytest.mark.parametrize(
    "flags", ["eia_api.csv --load-tz UTC --hour-ending", "he25.csv --load-tz America/New_York"]
)
def test_load(run, flags):
    arguments = f"--committed-ucap 2023/2024=160000 --format json --load {flags}"
    result, _ = run(arguments, main=balancing_ratio.main)
    assert round(float(result["balancing_ratio"]), 4) == 0.6341
