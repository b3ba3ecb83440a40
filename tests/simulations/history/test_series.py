"""What the readers of weather, output and load share. Each kind of fault is tried on all three."""

from datetime import UTC, datetime, timedelta

import pytest

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.problems import BadTable
from offers.analyses.balancing.load import read_load
from simulations.history import BadHistory, File, Question, read_output, read_weather
from tests.simulations.history.samples import file
from tests.tables.books import xlsx


def weather(lines, **options):
    read = read_weather(file(*(line.replace("VALUE", "temp_f") for line in lines)), **options)
    return dict(zip(read.hours.tolist(), read.fahrenheit.tolist(), strict=True))


def output(lines, **options):
    read = read_output(file(*(line.replace("VALUE", "mw") for line in lines)), **options)
    return dict(zip(read.hours.tolist(), read.mw.tolist(), strict=True))


def load(lines, tz):
    read = read_load(file(*(line.replace("VALUE", "load_mw") for line in lines))[0].data, tz=tz)
    return {start / 3600: mw for start, mw in read.mw.items()}


def hours(first, *values):
    start = datetime.fromisoformat(first).replace(tzinfo=UTC).timestamp() // 3600
    return {start + step: value for step, value in enumerate(values)}


every_reader = pytest.mark.parametrize("read", [weather, output, load])
REFUSED = (BadHistory, BadTable)


@every_reader
@pytest.mark.parametrize(
    ("heading", "stamps"),
    [
        ("time", ("45308.88", "45308.92", "45308.96")),
        ("time", ("45308.87", "45308.92", "45308.96")),
        ("time", ("45308.875", "45308.917", "45308.958")),
        ("time", ("2024-01-17 21:07:12", "2024-01-17 22:04:48", "2024-01-17 23:02:24")),
        ("time", ("2024-01-17 21:00:00", "2024-01-17 21:59:59", "2024-01-17 22:59:58")),
        ("time", ("4.530888E+04", '"45,308.92"', "４５３０８．９６")),
        ("Date,Hour", ("2024-01-17,2.1E+01", "2024-01-17,22.0", "2024-01-17,２３")),
        ("GMT Hour Ending", ("01/17/2024 22", "01/17/2024 23", "01/17/2024 24")),
        ("YEAR,MO,DY,HR", ("2024,1,17,21", "2024,1,17,22", "2024,1,17,23")),
        ("Date,Hour", ("2024-01-17,21:00-22:00", "2024-01-17,22:00 - 23:00", "2024-01-17,23-00")),
        ("Date,HE", ("2024-01-17,21:00-22:00", "2024-01-17,22:00-23:00", "2024-01-17,23:00-00:00")),
        ("period", ("2024-01-17T21", "2024-01-17T22Z", "2024-01-17T18-05")),
        ("Date,Hour", ("1/17/2024 0:00,21", "1/17/2024 12:00:00 AM,22", "1/17/2024,23")),
        ("Date,Time", ("45308,0.875", "45308.0,0.916667", "45308,0.958333")),
        ("Date,Time", ("45308,0.88", "45308,0.92", "45308,0.96")),
        ("Date,Hour Ending", ("2024-01-17,22:00:00", "2024-01-17,23:00:00", '2024-01-17,"1 day, 0:00:00"')),
        ("Date,Hour Ending", ("2024-01-17,22:00:00", "2024-01-17,23:00:00", "2024-01-17,1900-01-01")),
        ("Date,Hour Ending", ("2024-01-17,2200", "2024-01-17,2300", "2024-01-17,2400")),
        ("Date,HE", ("2024-01-17,HE22", "2024-01-17,HE 23", "2024-01-17,HE24")),
        ("datetime,HE", ("2024-01-17 22:00,22", "2024-01-17 23:00,23", "2024-01-18 00:00,24")),
        ("Interval End", ("2024-01-17 22:00", "2024-01-17 23:00", "2024-01-17 23:59")),
        (
            "UTC time,Local date,Hour",
            ("2024-01-17 22:00,2024-01-17,17", "2024-01-17 23:00,2024-01-17,18", "2024-01-18,2024-01-17,19"),
        ),
    ],
)
def test_reshaped_times(read, heading, stamps):
    rows = (f"{stamp},{value}" for value, stamp in enumerate(stamps, 1))
    assert read([f"{heading},VALUE", *rows], tz="UTC") == hours("2024-01-17 21:00", 1, 2, 3)


@every_reader
@pytest.mark.parametrize("days", [("2/3/2024", "2/4/2024"), ("03.02.2024", "04.02.2024")])
def test_readings_that_run_through_midnight_tell_day_from_month(read, days):
    lines = ["time,VALUE", f"{days[0]} 23:00,1", f"{days[1]} 00:00,2"]
    assert read(lines, tz="UTC") == hours("2024-02-03 23:00", 1, 2)


def test_a_spreadsheet_s_error_is_no_comment():
    with pytest.raises(BadHistory, match='row 3, column time: "#REF!" is not a date'):
        output(["time,mw", "2024-01-17 11:00,2", "#REF!,1", "# A note"], tz="UTC")


def test_a_repeated_mistake_is_one_line():
    with pytest.raises(BadHistory) as refused:
        output(["time,mw", *(f"2024-01-17 {hour}:00,off" for hour in range(24)), "soon,1"], tz="UTC")
    assert ["24 rows in all" in message for message in refused.value.messages] == [True, False]


@every_reader
def test_times_that_cannot_be_told_are_refused(read):
    with pytest.raises(REFUSED, match="too few decimals"):
        read(["time,VALUE", "45308.4,1", "45308.5,2", "45308.6,3"], tz="UTC")
    with pytest.raises(REFUSED, match="a column for each hour"):
        read(["Date,Total," + ",".join(f"HE{n}" for n in range(1, 25)), "2024-01-17" + ",1" * 25], tz="UTC")
    with pytest.raises(REFUSED, match=r"Stunde"):
        read(["date,Stunde,VALUE", *(f"1/17/2024 0:00,{n},{n}" for n in (1, 2, 3))], tz="UTC")
    with pytest.raises(REFUSED, match=r"row 3.*hour 25, but that day has no extra hour"):
        read(["Date,HE,VALUE", "2023-11-05,24,1", "2023-11-05,25,2"], tz="-05:00")


@every_reader
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("day", "numbers"),
    [
        ("2023-11-05", range(1, 26)),
        ("2023-11-05", [1, 2, *range(2, 25)]),
        ("2023-11-05", [1, 2, "2*", *range(3, 25)]),
        ("2023-11-05", [1, 2, 25, *range(3, 25)]),
        ("2023-11-05", [1, *range(1, 25)]),
        ("2023-03-12", range(1, 24)),
        ("2023-03-12", [1, 2, *range(4, 25)]),
        ("2023-03-12", [1, *range(3, 25)]),
    ],
)
def test_numbered_hours_when_the_clocks_change(read, day, numbers, order):
    midnight = datetime.fromisoformat(day).replace(tzinfo=EASTERN)
    stamps = [*(f"{day},{number}" for number in numbers), f"{midnight + timedelta(days=1):%Y-%m-%d},1"]
    rows = [f"{stamp},{value}" for value, stamp in enumerate(stamps, 1)]
    expected = hours(midnight.astimezone(UTC).isoformat(), *range(1, len(rows) + 1))
    assert read(["Date,Hour Ending,VALUE", *rows[::order]], tz="America/New_York") == expected


def test_a_short_reading_that_ends_on_the_hour_belongs_to_the_hour_before():
    lines = ["Interval Ending,mw", "2024-01-17 11:30,1", "2024-01-17 12:00,3", "2024-01-17 12:30,8"]
    assert output(lines, tz="UTC") == hours("2024-01-17 11:00", 2, 8)


def long_form(heading, *names):
    rows = (
        f"2024-01-17 {hour}:00,{hour},{name},{at}" for hour in (11, 12) for at, name in enumerate(names, 1)
    )
    return [f"time,price,{heading},VALUE", *rows]


@every_reader
@pytest.mark.parametrize(("heading", "names"), [("fuel_type", ("Wind", "Solar")), ("Ort", ("7", "12"))])
def test_several_series_are_refused_by_their_column(read, heading, names):
    with pytest.raises(REFUSED, match=f'The column "{heading}" shows several series'):
        read(long_form(heading, *names), tz="UTC")


@pytest.mark.parametrize("read", [weather, output])
def test_a_series_is_chosen_by_its_rows_or_its_column(read):
    assert read(long_form("city", "Erie", "Dover"), tz="UTC", series="dover") == hours(
        "2024-01-17 11:00", 2, 2
    )
    with pytest.raises(Question, match=r'no series "York".*"Dover", "Erie"'):
        read(long_form("city", "Erie", "Dover"), tz="UTC", series="York")
    wide = [
        "time,North (MW °F),South (MW °F)".replace("MW °F", "MW" if read is output else "°F"),
        "2024-01-17 11:00,1,2",
    ]
    with pytest.raises(Question, match=r'The headings are "time", "North') as asked:
        read(wide, tz="UTC")
    assert read(wide, tz="UTC", series=asked.value.choices[1]) == hours("2024-01-17 11:00", 2)


def test_columns_side_by_side_are_asked_about():
    with pytest.raises(Question, match='"wind_mw", "solar_mw" are several series'):
        output(["time,wind_mw,solar_mw", "2024-01-17 11:00,1,2"], tz="UTC")
    with pytest.raises(Question, match='"temp_dca", "temp_phl" are several series'):
        weather(["time,temp_dca,temp_phl", "2024-01-17 11:00,1,2"], tz="UTC", unit="F")


def test_output_of_two_units_is_refused_even_without_shared_times_or_a_name():
    header, rows = "time (UTC),Unit Name,mw", ("2024-01-17 11:00,A,1", "2024-01-17 12:00,B,2")
    with pytest.raises(Question, match='"Unit Name" shows several'):
        output([header, *rows])
    with pytest.raises(BadHistory, match='"A" in one file and "B" in another'):
        read_output(file(header, rows[0]) + file(header, rows[1]))
    with pytest.raises(BadHistory, match=r"row 3.*another value in 2 rows"):
        output(["time (UTC),mw", *(f"2024-01-17 {hour}:00,{mw}" for hour in (11, 12) for mw in (1, 2))])


def test_the_repeated_hour_and_numbered_intervals_are_not_several_series():
    lines = ["time,zone name,mw", "2023-11-05 01:00,EDT,1", "2023-11-05 01:00,EST,2"]
    assert output(lines, tz="ET") == hours("2023-11-05 05:00", 1, 2)
    lines = ["Date,HE,Interval,mw", "2024-01-17,12,1,1", "2024-01-17,12,2,3"]
    assert output(lines, tz="UTC") == hours("2024-01-17 11:00", 2)


def test_eia_s_api_is_in_utc_with_hours_ending():
    header = "period,respondent,type,value,value-units"
    rows = [f"2024-01-17T12,PJM,{kind},{mw},megawatthours" for kind, mw in (("DF", 1), ("D", 2), ("NG", 3))]
    assert load([header, *rows], None) == output([header, *rows], series="D") == hours("2024-01-17 11:00", 2)
    with pytest.raises(BadTable, match=r"no demand \(D\)"):
        load([header, rows[0]], None)
    for read in (load, output):
        with pytest.raises(REFUSED, match="must be in MW"):
            read([header, rows[1].replace("mega", "giga")], tz=None)


def test_eia_s_workbook_ends_its_hours():
    header = "BA,UTC time,Local date,Hour,Local time,Time zone,DF,D,NG"
    row = "PJM,2024-01-18 00:00:00,2024-01-17,19,2024-01-17 19:00:00,Eastern,1,2,3"
    assert load([header, row], None) == hours("2024-01-17 23:00", 2)


@pytest.mark.parametrize(
    ("lines", "name"),
    [
        (
            ["STATION,DATE,TMP"]
            + [
                f'1,2024-01-17T11:{n}0:00,"{cell}"'
                for n, cell in enumerate(("-0100,5", "+9999,9", "+0300,7"))
            ],
            "ISD Global Hourly",
        ),
        (
            [
                "STATION|Year|Month|Day|Hour|Minute|temperature|temperature_Quality_Code",
                *("1|2024|01|17|11|10|-10.0|5", "1|2024|01|17|11|20||", "1|2024|01|17|11|30|30.0|7"),
            ],
            "GHCNh",
        ),
        (
            [
                f"000072999999999202401171154{'4+40000-075000FM-15':9<60}{cell}-01445102735REM a, b"
                for cell in ("-01005", "+99999", "+03007")
            ],
            "ISD, fixed width",
        ),
    ],
)
def test_noaa_s_files_are_in_utc_and_celsius_with_quality_codes(lines, name):
    assert weather(lines) == hours("2024-01-17 11:00", 14)
    facts = dict(read_weather(file(*lines)).report.facts)
    assert facts["Format"] == f"NOAA {name}"
    assert set(facts["Rows left out"].split("; ")) == {"1 marked as missing", "1 flagged as suspect"}


@pytest.mark.parametrize("heading", ["temp (0.1 °C)", "temp_tenths_c", "Temperature (K)"])
def test_temperatures_on_another_scale_are_refused(heading):
    with pytest.raises(BadHistory, match="not in tenths or in kelvins"):
        weather([f"time,{heading}", "2024-01-17 11:00,22"], tz="UTC", unit="C")


def test_isd_cells_that_a_spreadsheet_has_made_numbers_are_refused():
    with pytest.raises(BadHistory, match="as it was downloaded"):
        weather(["STATION;DATE;REPORT_TYPE;TMP", "1;2024-01-17T11:54:00;FM-15;22,5"], tz="UTC", unit="C")


@pytest.mark.parametrize(
    ("heading", "unit"), [("temp_dca", "C"), ("PHL Temperature (°C)", None), ("KPHL_temp_c", None)]
)
def test_a_temperature_may_be_named_for_its_place(heading, unit):
    lines = [f"time,dew_temp,temp_max,{heading}", "2024-01-17 11:00,1,2,10"]
    assert weather(lines, tz="UTC", unit=unit) == hours("2024-01-17 11:00", 50)


def formatted(heading, code):
    rows = [[f"2024-01-17T0{hour}:00Z", (value, code)] for hour, value in enumerate((10, 20))]
    return [File("book.xlsx", xlsx([["time", heading], *rows]))]


def test_a_unit_in_the_cells_format_is_the_series_unit():
    assert read_weather(formatted("temperature", '0"°C"')).fahrenheit.tolist() == [50, 68]
    assert read_weather(formatted("temp_f", '0" deg F"')).fahrenheit.tolist() == [10, 20]
    assert read_output(formatted("output", '0" MW"')).mw.tolist() == [10, 20]
    assert list(read_load(formatted("load", '0" MW"')[0].data, tz=UTC).mw.values()) == [10, 20]


@pytest.mark.parametrize(
    ("read", "heading", "code"), [(read_weather, "temp_f", '0"°C"'), (read_output, "output", '0" kW"')]
)
def test_a_format_with_another_unit_is_refused(read, heading, code):
    with pytest.raises(BadHistory, match=r"°C|kW"):
        read(formatted(heading, code))
