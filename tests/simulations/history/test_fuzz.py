"""Damaged files are read or refused, and nothing else. FUZZ_ROUNDS and FUZZ_SEED give a longer search."""

import os
import random
from contextlib import suppress
from datetime import date

import numpy as np
import pytest

from msoc_review.tables.problems import BadTable
from offers.analyses.balancing.load import read_intervals, read_load
from simulations import history
from simulations.history import BadHistory, File

ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", "150")), os.environ.get("FUZZ_SEED", "14")
COVER = (date(2023, 11, 1), date(2024, 1, 31))
SERIES = (
    "time (UTC),VALUE\n2024-01-17 11:00,7\n2024-01-17 12:00,8\n2024-01-17 13:00,9",
    "Date,Hour Ending,VALUE\n2023-11-05,1,7\n2023-11-05,2,8\n2023-11-05,3,9\n2023-11-05,25,9",
    "Year,Month,Day,Hour,Minute,VALUE\n2023,3,12,1,30,7\n2023,3,12,3,0,8",
    "time,unit,VALUE\n45308.46,A,1\n45308.46,B,2\n45308.5,A,3\n45308.5,B,4",
    "Date,Time,VALUE\n1/17/2024 0:00,0.25,1\n1/17/2024 0:00,0.5,2",
    "period,respondent,type,value,value-units\n2024-01-17T01,PJM,D,90,megawatthours\n2024-01-17T01,PJM,NG,9,MW",
)
WEATHER = (
    'STATION,DATE,REPORT_TYPE,TMP\n1,2024-01-17T11:54,FM-15,"+0022,5"\n1,2024-01-17T12:54,SOD,"+9999,9"',
    "2017 01 01 00 -6 -72 10110 270 51 2 -9999 -9999\n2017 01 01 01 -22 -67 10117 260 31 0 0 -9999",
    f"000072999999999202401171154{'4+40000-075000':9<60}-01115-01445102735",
    "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,REM\n1,2020-07-01T20:52,FM-15,68,KXYZ 020252Z 20/10 A",
    "#DEBUG: Time Zone -> UTC\nstation,valid,tmpf,metar\nXYZ,2020-07-01 12:51,70,KXYZ 011251Z 21/10 A3",
    "latitude,utc_offset_seconds\n40,-14400\n\ntime,temperature_2m (°F)\n2024-01-01T00:00,34.9",
    "DATE,temperature,temperature_Quality_Code\n2024-01-17T11:54,2.2,5\n2024-01-17T12:54,2.8,7",
    "2024-01-17 11:00,7\n2024-01-17 12:00,8",
)
LOGS = (
    "start,end,area,action,B,drill\n2024-01-17 06:00,2024-01-17 09:00,FE-AP PJM,a,0.8,no\n"
    "2023-11-05 01:30,2023-11-05 01:10,RTO,b,0.9,yes",
    "Date,Start Time,End Time,area,B\n1/17/2024,0600,0700,RTO,0.8",
    "start,B\n2024-01-17 06:00,0.8\n2024-01-17 06:05,0.9",
)
RECORDS = (
    "unit,type,start,end,available_mw\nA,PD,2024-01-17 06:00,2024-01-17 09:00,60\nA,D1,2024-01-17 07:00,,40\n"
    "A,U1,2024-01-17 08:00,2024-01-17 08:30,",
    "Event Type,Start Date,Start Time,End Date,End Time\nU1,1/17/2024,06:00,1/17/2024,07:00",
)
CELLS = (
    *(
        "",
        " ",
        "-",
        "#",
        "#N/A",
        "()",
        "0",
        "1",
        "24",
        "25",
        "99",
        "2400",
        "9999",
        "-1e15",
        "1e-30",
        "²",
        "٣",
    ),
    *(
        "0.04",
        "45308.1",
        "79999.99",
        "1899-12-30",
        "1900-01-01 00:00",
        "2099-12-31 24:00",
        "1/2/2024",
        "\u200b",
    ),
    *(
        "2023-03-12 02:30",
        "2023-11-05 01:00",
        "2024-01-17T01+14",
        "1706724000",
        "open",
        "drill",
        "PJM",
        "A",
        '"',
    ),
    *(
        "time",
        "date",
        "day",
        "hour",
        "HE",
        "minute",
        "interval",
        "start",
        "end time",
        "unit",
        "station",
        "mw",
    ),
    *("time (Europe/Nowhere)", "temp_c", "value", "total", "+9999,9", "x" * 300),
)
READERS = {
    "weather": (
        (*WEATHER, *(each.replace("VALUE", "temp_f") for each in SERIES)),
        lambda data, tz, series: history.read_weather([File("f", data)], tz=tz, unit="F", series=series),
    ),
    "output": (
        [each.replace("VALUE", "mw") for each in SERIES],
        lambda data, tz, series: history.read_output([File("f", data)], tz=tz, series=series),
    ),
    "load": (
        [each.replace("VALUE", "load") for each in SERIES],
        lambda data, tz, series: read_load(data, tz=tz, hour_ending=bool(series)),
    ),
    "log": (LOGS, lambda data, tz, series: history.read_emergencies([File("f", data)], cover=tz and COVER)),
    "pais": (LOGS, lambda data, tz, series: read_intervals(data)),
    "outages": (
        RECORDS,
        lambda data, tz, series: history.read_outages(
            [File("f", data)], icap_mw=100, tz="ET", cover=tz and COVER, series=series
        ),
    ),
}


def damaged(text, rng):
    rows = [line.split(",") for line in text.split("\n")]
    for _ in range(rng.randint(1, 3)):
        row = rng.choice(rows)
        at, cell = rng.randrange(len(row)), rng.choice(CELLS)
        match rng.randrange(7):
            case 0:
                rows.insert(rng.randrange(len(rows) + 1), list(row))
            case 1 if len(rows) > 1:
                rows.remove(row)
            case 2:
                for each in rows:
                    each.insert(at, rng.choice((cell, rng.choice(CELLS))))
            case 3:
                for each in rows[1:]:
                    each[at : at + 1] = [cell]
            case 4:
                cut = rng.randint(0, len(row[at]))
                row[at] = row[at][:cut] + rng.choice("0159 :-/.T(") + row[at][cut + rng.randint(0, 2) :]
            case 5:
                row[at:] = [cell]
            case _:
                row[at] = cell
    return "\n".join(map(",".join, rows)).encode()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_is_read_or_refused(name):
    samples, read = READERS[name]
    rng, results = random.Random(f"{SEED} {name}"), []
    for _ in range(ROUNDS):
        case = (
            damaged(rng.choice(samples), rng),
            rng.choice(("ET", "ET", None)),
            rng.choice((None, None, "A")),
        )
        try:
            with suppress(BadTable if name in ("load", "pais") else BadHistory):
                results.append(read(*case))
        except Exception as error:
            error.add_note(repr(case))
            raise
    assert 0 < len(results) < ROUNDS
    for result in results if name not in ("load", "pais") else ():
        assert result.from_bytes(result.to_bytes()).has_values_of(result)
        assert all(np.isfinite(each).all() for each in vars(result).values() if isinstance(each, np.ndarray))
        if name == "outages":
            assert ((result.lost > 0) & (result.lost <= 1)).all()
            assert (result.starts[1:] >= result.ends[:-1]).all()
