import gzip
from datetime import UTC, datetime, timedelta

import pytest

from msoc_review.tables import limits
from msoc_review.tables.clocks import EASTERN, clock_in, parse_clock
from msoc_review.tables.files import read_grids
from msoc_review.tables.problems import BadTable
from msoc_review.tables.times import TimeCell, moment, read_times, to_utc
from msoc_review.tables.values import BadValue


def utc(*texts, clock=UTC):
    seconds, _ = to_utc(read_times([TimeCell(text, row, "time") for row, text in enumerate(texts, 2)]), clock)
    return [f"{moment(each):%Y-%m-%d %H:%M}" for each in seconds]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-01-31 18:00", "2024-01-31T18:00:00.000Z", "2024/1/31 18:00", "2024-01-31T13:00-05:00"),
        *(
            "1/31/2024 6:00 PM",
            "1/31/24 6 p.m.",
            "31.01.2024 18:00",
            "31-Jan-24 18:00",
            "Jan 31, 2024 6:00pm",
        ),
        *("31 January 2024 13:00 EST", "45322.75", "1706724000", "202401311800", "2024013118"),
    ],
)
def test_forms(text):
    assert utc(text) == ["2024-01-31 18:00"]


def test_midnight_and_noon():
    assert utc("2023-12-31 24:00", "2024-01-01 12:00 AM", "2024-01-01") == ["2024-01-01 00:00"] * 3
    assert utc("2024-01-01 12:00 PM") == ["2024-01-01 12:00"]


@pytest.mark.parametrize(
    "text",
    ["2023-02-29 01:00", "2024-01-01 24:01", "2024-01-01 13:00 PM", "2024-01-01 01:00 XYZ", "noon", "7"],
)
def test_a_bad_cell_is_named(text):
    with pytest.raises(BadTable, match=f'row 3, column time: "{text}" is not a date'):
        utc("2024-01-01 00:00", text)


def test_one_cell_settles_day_and_month_for_the_column():
    assert utc("01/02/2024 00:00", "01/13/2024 00:00")[0] == "2024-01-02 00:00"
    assert utc("01/02/2024 00:00", "13/02/2024 00:00")[0] == "2024-02-01 00:00"
    with pytest.raises(BadTable, match=r"row 3.*day or the month first"):
        utc("01/01/2024 00:00", "01/02/2024 00:00")
    with pytest.raises(BadTable, match=r"row 3.*unlike.*row 2"):
        utc("13/01/2024 00:00", "01/13/2024 00:00")


@pytest.mark.parametrize("minutes", [60, 20])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("day", [datetime(2023, 11, 5, tzinfo=UTC), datetime(2023, 3, 12, tzinfo=UTC)])
def test_readings_keep_their_order_when_the_clocks_change(day, direction, minutes):
    moments = [day + timedelta(minutes=minutes * step) for step in range(40)][::direction]
    local = [f"{each.astimezone(EASTERN):%Y-%m-%d %H:%M}" for each in moments]
    assert utc(*local, clock=EASTERN) == [f"{each:%Y-%m-%d %H:%M}" for each in moments]


def test_a_skipped_hour_is_refused_and_a_lone_repeated_one_is_reported():
    with pytest.raises(BadTable, match="does not exist in America/New_York"):
        utc("2023-03-12 02:30", clock=EASTERN)
    seconds, [warning] = to_utc(read_times([TimeCell("2023-11-05 01:30", 2, "time")]), EASTERN)
    assert (moment(seconds[0]).hour, warning.row) == (5, 2)


def test_clocks():
    assert [str(parse_clock(text)) for text in ("-04:00", "UTC-5", "+0530", "america/new york", "EST")] == [
        *("UTC-04:00", "UTC-05:00", "UTC+05:30", "America/New_York", "UTC-05:00")
    ]
    assert [clock_in(text) for text in ("time (UTC)", "start_ept", "Datetime")] == [UTC, EASTERN, None]
    for text in ("America", "Mars/Olympus", "+25:00"):
        with pytest.raises(BadValue, match="not a time zone"):
            parse_clock(text)


def test_gzip_is_unpacked_within_the_size_limit(monkeypatch):
    packed = gzip.compress(b"a,b\n" * 1000)
    assert len(read_grids(packed)[0].lines) == 1000
    with pytest.raises(BadTable, match="damaged or incomplete"):
        read_grids(packed[:-10])
    monkeypatch.setattr(limits, "MAX_BYTES", 3999)
    with pytest.raises(BadTable, match="unpacks to more than"):
        read_grids(packed)
