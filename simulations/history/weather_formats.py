"""Which publisher's weather file this is, and what it says about its clock and unit."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from functools import lru_cache

import numpy as np

from msoc_review.tables.clocks import fixed, parse_clock
from msoc_review.tables.files import read_grids
from msoc_review.tables.grid import Grid
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.times import TimeCell, Times, read_times
from msoc_review.tables.values import BadValue, parse_number

from . import metar
from .bare_table import bare_series
from .reading import IN_EACH_CELL, Clock
from .series_table import MISSING, Floats, NoHeader, SeriesTable, find_series, is_time_heading, name_of

_ISD_LITE = re.compile(r"([0-9]{4}) ([0-9]{1,2}) ([0-9]{1,2}) ([0-9]{1,2}) (-?[0-9]{1,4})(?: -?[0-9]+){7}")
_TEMPERATURE = re.compile(
    r"(?:hourly|air|ambient|outdoor)*(?:drybulb)?(?:temperature|temp|tmp|t|drybulb)(?:air)?(?:2m)?"
    r"(?:in)?(?:deg|degrees)?(?P<unit>f|c|fahrenheit|celsius)?"
)
_UNIT_NOTE = re.compile(
    r"[(\[]\W*(?:in )?(?:deg(?:rees)?|º|Â)?\W*(f|c|fahrenheit|celsius)\W*[)\]]", re.IGNORECASE
)
_DEBUG_ZONE = re.compile(r"#DEBUG: Time Zone\s*->\s*(\S+)")
_LCD_V2_STATION = re.compile(r"[A-Z]{2}[A-Z0-9]{9}")
_LCD_V1_STATION = re.compile(r"[A0-9][0-9]{10}")
_FROM_METAR = "from the airport reports in the file"


@dataclass(slots=True)
class WeatherFile:
    format: str
    times: Times
    values: Floats
    left_out: Counter[str]
    clock: Clock | None
    unit: tuple[str, str] | None  # "F" or "C", and how we know.
    warnings: list[Problem]
    stations: set[str] = field(default_factory=set)
    keeps_standard_time: bool = False
    usual_clock: tzinfo | None = None  # The publisher's default, which a download may have changed.
    usual_unit: tuple[str, str] | None = None  # Likewise.
    reports: list[str] = field(default_factory=list)  # Each row's airport report, if the file quotes them.


def read_weather_file(data: bytes) -> WeatherFile:
    grids = read_grids(data, lambda text: is_time_heading(text) or _rank(text) is not None)
    if any(_ISD_LITE.fullmatch(text) for _, text in _plain_lines(grids[0], 5)):
        return _isd_lite(grids[0])
    table = _table(grids)
    times, values, left_out = table.read()
    stations = set(table.column("station", "locationid")) - {""}
    stated = _unit_in(table.value_heading)
    file = WeatherFile(
        "Table of times and temperatures",
        times,
        values,
        left_out,
        clock=table.clock(times),
        unit=(stated, "from the heading") if stated else None,
        warnings=table.warnings,
        stations=stations,
    )
    if name_of(table.value_heading).startswith("hourlydrybulb"):
        _as_lcd(file, table)
    elif name_of(table.value_heading) in ("tmpf", "tmpc") and table.column("valid"):
        _as_mesonet(file, table)
    elif any("utc_offset_seconds" in line.cells for line in table.preamble):
        _as_open_meteo(file, table)
    return file


def _table(grids: list[Grid]) -> SeriesTable:
    try:
        return find_series(grids, _rank, "time and temp_f (hourly, not daily, temperatures)")
    except NoHeader:
        if len(grids) == 1 and (table := bare_series(grids[0])):
            return table
        raise


@lru_cache(maxsize=4096)
def _rank(heading: str) -> int | None:
    name = name_of(heading)
    if _TEMPERATURE.fullmatch(name):
        return {"F": 0, "C": 1, None: 2}[_unit_in(heading)]
    if name.startswith("temperature2m") and not re.search("m(ax|in|ean)$", name):
        return 3  # Open-Meteo adds the weather model's name.
    return 4 if name == "value" else None


def _unit_in(heading: str) -> str | None:
    if note := _UNIT_NOTE.search(heading[:200].replace("℉", "F").replace("℃", "C")):
        return note[1][0].upper()
    match = _TEMPERATURE.fullmatch(name_of(heading))
    return match["unit"][0].upper() if match and match["unit"] else None


def _plain_lines(grid: Grid, most: int | None = None) -> list[tuple[int, str]]:
    return [(row, " ".join(" ".join(map(str, cells)).split())) for row, cells in grid.lines[:most]]


def _isd_lite(grid: Grid) -> WeatherFile:
    matches = [(row, _ISD_LITE.fullmatch(text)) for row, text in _plain_lines(grid)]
    if bad := [row for row, match in matches if not match]:
        raise BadTable(Problem("An ISD-Lite row must hold 12 whole numbers.", row) for row in bad[:100])
    cells = [TimeCell("{}-{}-{} {}:00".format(*m.groups()), row, "") for row, m in matches if m]
    tenths = np.array([int(match[5]) for _, match in matches if match])
    return WeatherFile(
        "NOAA ISD-Lite",
        read_times(cells),
        np.where(tenths == -9999, np.nan, tenths / 10),
        Counter({MISSING: int((tenths == -9999).sum())}),
        Clock(UTC, "as the format defines"),
        ("C", "as the format defines"),
        list(grid.warnings),
    )


def _as_lcd(file: WeatherFile, table: SeriesTable) -> None:
    """Local standard time all year. The two versions use one heading for °F and for °C."""
    if kinds := table.column("reporttype", "reporttpye"):  # Older files have the misspelling.
        summaries = np.isin(kinds, ("SOD", "SOM"))
        file.left_out[MISSING] -= int(np.isnan(file.values[summaries]).sum())
        file.left_out["daily or monthly summaries"] = int(summaries.sum())
        file.values[summaries] = np.nan
    file.format = "NOAA LCD"
    for version, pattern, its_unit in ((1, _LCD_V1_STATION, "F"), (2, _LCD_V2_STATION, "C")):
        if file.stations and all(map(pattern.fullmatch, file.stations)):
            file.format, file.usual_unit = f"NOAA LCD v{version}", (its_unit, f"as LCD v{version} defines")
    reports = file.reports = table.column("rem")
    if shown := metar.unit(reports, file.values):
        file.unit = shown, _FROM_METAR
    file.keeps_standard_time = True
    if not file.clock and (steady := metar.steady_clock(metar.offsets(reports, file.times.wall))):
        file.clock = Clock(steady, f"local standard time, {_FROM_METAR}")


def _as_mesonet(file: WeatherFile, table: SeriesTable) -> None:
    file.format = "Iowa Environmental Mesonet"
    for row, cells in table.preamble:
        if match := _DEBUG_ZONE.match(str(cells[0])):
            try:
                file.clock = Clock(parse_clock(match[1]), "from the #DEBUG lines")
            except BadValue as error:
                raise BadTable.because(str(error), row) from None
    file.reports = table.column("metar")
    votes = metar.offsets(file.reports, file.times.wall)
    if not file.clock and (steady := metar.steady_clock(votes)):
        file.clock = Clock(steady, _FROM_METAR)
    file.usual_clock = None if votes else UTC


def _as_open_meteo(file: WeatherFile, table: SeriesTable) -> None:
    """One offset holds for the whole file, even when it names a zone with daylight saving."""
    file.format = "Open-Meteo"
    at = next(index for index, line in enumerate(table.preamble) if "utc_offset_seconds" in line.cells)
    names, *rest = table.preamble[at:]
    column = names.cells.index("utc_offset_seconds")
    places = rest[: len(file.stations) or 1]
    try:
        offsets = {
            int(parse_number(str(cells[column]), minimum=-50_400, maximum=50_400)) for _, cells in places
        }
    except (BadValue, IndexError):
        offsets = set()
    if file.clock is IN_EACH_CELL:
        return
    if len(offsets) != 1:
        message = "The rows below must give one utc_offset_seconds. Download one place at a time."
        raise BadTable.because(message, names.number)
    file.clock = Clock(fixed(offsets.pop()), "from the file's utc_offset_seconds")
