import random
from datetime import date, datetime, timedelta

import pytest

from simulations.history import BadHistory, Question, read_outages
from tests.simulations.history.samples import file

DAY = (date(2024, 1, 17), date(2024, 1, 17))
MIDNIGHT = datetime.fromisoformat("2024-01-17T00:00Z")


def forced_mw(files, icap_mw=600, **options):
    """In each of the day's first six hours."""
    record = read_outages(files, icap_mw=icap_mw, **{"tz": "UTC", "cover": DAY, **options})
    middles = (MIDNIGHT.timestamp() + 3600 * hour + 1800 for hour in range(6))
    return [round(icap_mw * record.lost[(record.starts <= at) & (at < record.ends)].sum()) for at in middles]


def events(*rows):
    def stamp(hour):
        return "" if hour is None else f"{MIDNIGHT + timedelta(hours=hour):%Y-%m-%d %H:%M}"

    return file("type,start,end,available_mw", *(f"{k},{stamp(a)},{stamp(b)},{mw}" for k, a, b, mw in rows))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("D1", 0, 3, 400), ("D1", 1, 3, 360)], [200, 240, 240, 0, 0, 0]),
        ([("PD", 0, 3, 300), ("D1", 1, 2, 280)], [0, 20, 0, 0, 0, 0]),
        ([("PO", 0, 3, ""), ("D1", 1, 2, 300)], [0] * 6),
        ([("D1", 0, 2, 400), ("D2", 1, 4, 360)], [200, 240, 40, 40, 0, 0]),  # It keeps its size.
        ([("D1", 0, 2, 400), ("D1", 2, 4, 360)], [200, 200, 240, 240, 0, 0]),
        ([("PD", 0, 2, 300), ("D1", 0, 2, 280)], [20, 20, 0, 0, 0, 0]),
        ([("D1", 0, 4, 400), ("PD", 1, 3, 100)], [200, 200, 200, 200, 0, 0]),
        ([("MO", 0, 2, 0), ("D1", 1, 4, 450)], [0, 0, 150, 150, 0, 0]),
        ([("D1", 0, 4, 400), ("U1", 1, 2, ""), ("PO", 2, 3, "")], [200, 600, 0, 200, 0, 0]),
        ([("RS", 0, 4, ""), ("D1", 1, 2, 400)], [0, 200, 0, 0, 0, 0]),
        ([("D1", 0, 2, 300), ("D1", 1, 3, 400)], [300, 300, 200, 0, 0, 0]),  # Hidden by the first.
        ([("D1", -9, -2, 400), ("D1", -4, 1, 360)], [40, 0, 0, 0, 0, 0]),
        ([("U1", 4, None, "")], [0, 0, 0, 0, 600, 600]),
        ([("U1", 1, None, ""), ("U1", 1, 2, "")], [0, 600, 0, 0, 0, 0]),  # A later export has its end.
    ],
)
def test_events_are_sized_as_gads_does_in_any_order(rows, expected):
    assert forced_mw(events(*rows)) == forced_mw(events(*rows[::-1])) == expected


def test_derates_made_from_known_sizes_give_those_sizes_back():
    rng = random.Random(14)
    for _ in range(40):
        made = [
            (rng.choice(["D1", "D3", "PD"]), at, at + rng.randint(1, 4), rng.randint(1, 99))
            for at in range(6)
        ]
        rows = [(k, a, b, 600 - sum(mw for _, c, d, mw in made if c <= a < d)) for k, a, b, _ in made]
        rng.shuffle(rows)
        expected = [sum(mw for k, a, b, mw in made if a <= hour < b and k != "PD") for hour in range(6)]
        assert forced_mw(events(*rows)) == expected


def test_a_planned_derate_needs_its_mw_only_if_it_sizes_a_forced_one():
    assert forced_mw(events(("PD", 0, 1, ""), ("D1", 1, 2, 500)))[1] == 100
    with pytest.raises(BadHistory, match=r"row 2.*Give its available MW"):
        forced_mw(events(("PD", 0, 3, ""), ("D1", 1, 2, 500)))


def test_outages_that_overlap_count_once_and_are_reported():
    files = events(("U1", 0, 2, ""), ("U2", 1, 3, ""))
    assert forced_mw(files) == [600, 600, 600, 0, 0, 0]
    [warning] = read_outages(files, icap_mw=9, tz="UTC", cover=DAY).report.warnings
    assert "row 3: This forced outage starts during another" in warning


def test_too_many_derates_at_once_are_refused():
    with pytest.raises(BadHistory, match="Over 50 derates"):
        forced_mw(events(*(("D1", 0, 2, mw) for mw in range(51))))


def test_an_open_event_is_reported_and_needs_a_period():
    with pytest.raises(Question, match="Give the period") as asked:
        forced_mw(events(("U1", 1, None, "")), cover=None)
    assert asked.value.fields == {"cover"}
    record = read_outages(events(("U1", 1, None, ""), ("U2", 3, 4, "")), icap_mw=9, tz="UTC", cover=DAY)
    assert "row 2: The U1 has no end" in record.report.warnings[0]
    assert "Later events start while it is open" in record.report.warnings[0]
    for end in ("Ongoing", "12/31/9999 23:59"):
        assert forced_mw(file("type,start,end", f"U1,2024-01-17 05:00,{end}"))[4:] == [0, 600]
    with pytest.raises(BadHistory, match="column end: This required column"):
        forced_mw(file("type,start", "U1,2024-01-17 05:00"))


@pytest.mark.parametrize(
    "heading", ["Unit Code", "unit", "GADS Unit ID", "Generator", "Plant Name", "Name", "Gen"]
)
def test_units_are_never_pooled(heading):
    rows = ("101,U1,2024-01-17 00:00,2024-01-17 01:00", "102,U1,2024-01-17 01:00,2024-01-17 03:00")
    header = f"{heading},type,start,end"
    with pytest.raises(Question, match=f'"{heading}" shows several series') as asked:
        forced_mw(file(header, *rows))
    assert asked.value.choices == ["101", "102"]
    # The other unit's faults are not this one's.
    assert forced_mw(file(header, *rows, "102,XX,soon,"), series="101") == [600, 0, 0, 0, 0, 0]
    with pytest.raises(Question, match='no series "103"'):
        forced_mw(file(header, *rows), series="103")
    with pytest.raises(BadHistory, match='"101" in one file and "102" in another'):
        forced_mw(file(header, rows[0]) + file(header, rows[1]))
    with pytest.raises(BadHistory, match="blank in some rows"):
        forced_mw(file(header, *rows, ",U1,2024-01-17 04:00,2024-01-17 05:00"), series="101")


def test_a_unit_is_chosen_by_plant_and_then_by_number():
    places = enumerate(("1,1", "1,2", "2,1"))
    rows = (f"{place},U1,2024-01-17 0{at}:00,2024-01-17 0{at + 1}:00" for at, place in places)
    files = file("Plant,Unit,type,start,end", *rows)
    with pytest.raises(Question) as asked:
        forced_mw(files, series="1")
    assert asked.value.choices == ["1; 1", "1; 2"]
    assert forced_mw(files, series="1; 1")[:3] == [600, 0, 0]


SPLIT = "Event Type,Start Date,Start Time,End Date,End Time"


@pytest.mark.parametrize(
    "lines",
    [
        (SPLIT, "U1,1/17/2024,01:00,1/17/2024,3:00 AM"),
        (SPLIT, "U1,1/17/2024 0:00,100,1/17/2024 0:00,300"),
        (SPLIT, "U1,45308,0.041667,45308,0.125"),
        (SPLIT, "U1,2024-01-17,1899-12-30 01:00:00,2024-01-17,1899-12-30 03:00:00"),
        (SPLIT, "U1,2024-01-17,2024-01-17 01:00,2024-01-17,2024-01-17 03:00"),
        ("type,Date Start,Start Hour,Date End,End Hour", "U1 - Immediate,1/17/2024 0:00,1,1/17/2024 0:00,3"),
        ("type,Date,Start Time,End Time", "U1,2024-01-17,01:00,03:00"),
        ("type,Start Time,End Time", "U1,45308.04,45308.13"),
    ],
)
def test_dates_and_times_as_spreadsheets_hold_them(lines):
    assert forced_mw(file(*lines)) == [0, 600, 600, 0, 0, 0]


def test_a_split_end_may_be_open_but_not_half_given():
    with pytest.raises(BadHistory, match="column end: No row has a time of day"):
        forced_mw(file("type,Start Date,Start Time,End Date", "U1,1/17/2024,05:00,1/18/2024"))
    assert forced_mw(file(SPLIT, "U1,1/17/2024,05:00,,"))[4:] == [0, 600]
    for end, column in (("1/17/2024,", "end time"), (",07:00", "end")):
        with pytest.raises(BadHistory, match=f"row 2, column {column}: A value is required"):
            forced_mw(file(SPLIT, f"U1,1/17/2024,05:00,{end}"))
