"""Which publisher's weather file this is, and what it says about its clock and unit."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from functools import lru_cache
from itertools import pairwise

import numpy as np

from msoc_review.tables.clocks import fixed, parse_clock
from msoc_review.tables.files import read_grids
from msoc_review.tables.grid import Grid
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.split_times import whole
from msoc_review.tables.times import Times
from msoc_review.tables.values import BadValue, parse_number, quoted

from . import isd, metar
from .bare_table import ANOTHER_MEASURE, bare_series
from .one_series import keep_chosen, keep_one_series
from .reading import IN_EACH_CELL, Clock
from .series_table import (
    MISSING,
    SUSPECT,
    Floats,
    NoHeader,
    SeriesTable,
    find_chosen_series,
    find_series,
    require_one_column,
    which_column,
)
from .several import Chooser, listed
from .stated import texts_of
from .time_columns import is_time_heading, name_of

_TEMPERATURE = re.compile(
    r"(?:hourly|air|ambient|outdoor)*(?:drybulb)?(?:temperature|temp|tmp|t|drybulb)(?:air)?(?:2m)?"
    r"(?:in)?(?:deg|degrees)?(?P<unit>f|c|fahrenheit|celsius)?"
)
_UNIT_NOTE = re.compile(
    r"[(\[]\W*(?:in )?(?:deg(?:rees)?|º|Â)?\W*(f|c|fahrenheit|celsius)\W*[)\]]", re.IGNORECASE
)
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+")
_SAYS_TEMPERATURE = frozenset({"temperature", "temp", "tempf", "tempc", "tmp", "tmpf", "tmpc", "drybulb"})
_NOT_THE_AIR = re.compile(
    r"daily|monthly|mean|normal|forecast|fcst|water|sea\b|ground|surface|road|module|panel|cell|inlet|stack"
    r"|high|low|imum|delta|diff|change|anomal|depart|quality|qc|flag|code|source|type|unit|attribute|index"
)
_UNIT_WORDS = {
    **dict.fromkeys(("f", "degf", "tempf", "tmpf", "fahrenheit"), "F"),
    **dict.fromkeys(("c", "degc", "tempc", "tmpc", "celsius"), "C"),
}
_OTHER_SCALE = re.compile(r"tenth|0[.,]1|[x×*/] ?10|kelvin|[ _(\[°]k[)\]]?$", re.IGNORECASE)
_WITH_A_PLACE = 4  # The rank of a heading such as temp_dca.
_STATIONS = ("station", "stationid", "locationid")
_MEASURES = ("variable", "parameter", "element", "datatype", "measure", "metric")
_PLACES = ("city", "location", "site", "airport", "place")
_IN_WORDS = re.compile(r"(?:[°º]|\bdeg(?:rees)?) ?([fc])\b|\b(fahrenheit|celsius)\b")
_BY_DEFINITION = "as the format defines"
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
    are_ends: bool
    stations: set[str] = field(default_factory=set)
    keeps_standard_time: bool = False
    usual_clock: tzinfo | None = None  # The publisher's default, which a download may have changed.
    usual_unit: tuple[str, str] | None = None  # Likewise.
    reports: list[str] = field(default_factory=list)  # Each row's airport report, if the file quotes them.


def read_weather_file(data: bytes, series: str | None = None) -> WeatherFile:
    chooser = Chooser(series)
    grids = read_grids(data, lambda text: is_time_heading(text) or _rank(text) is not None)
    headless = isd.as_table(grids[0])
    table = find_series([headless[1]], _rank, "") if headless else _table(grids, chooser)
    keep_chosen(table, chooser)
    name = name_of(table.value_heading)
    is_isd = isd.decode(table)
    if not is_isd and _OTHER_SCALE.search(table.value_heading):
        message = "Temperatures must be in °F or °C, not in tenths or in kelvins. Convert them."
        raise BadTable([Problem(message, None, table.value_heading)])
    is_lcd = name.startswith("hourlydrybulb")
    is_mesonet = name in ("tmpf", "tmpc") and bool(table.column("valid"))
    codes = table.column("temperaturequalitycode") if name == "temperature" else []
    stations = set(table.column(*_STATIONS)) - {""}
    # Stations, and one station's kinds of report, share their times.
    if is_isd or is_lcd or is_mesonet or codes or len(stations) > 1:
        _require_one_measure(table, chooser)
        chooser.finish()
    else:
        keep_one_series(
            table, chooser, lambda heading: name_of(heading) in _MEASURES + _PLACES, may_average=True
        )
        _doubt_the_column(table, chooser)
    stated = _stated_unit(table)
    times, values, left_out = table.read()
    file = WeatherFile(
        "Table of times and temperatures",
        times,
        values,
        left_out,
        clock=table.clock(times),
        unit=stated,
        warnings=table.warnings,
        are_ends=table.time.are_ends,
        stations=stations,
    )
    if is_isd or codes:
        _as_noaa(
            file, headless[0] if headless else "NOAA ISD Global Hourly" if is_isd else "NOAA GHCNh", codes
        )
    elif is_lcd:
        _as_lcd(file, table)
    elif is_mesonet:
        _as_mesonet(file, table)
    elif any("utc_offset_seconds" in line.cells for line in table.preamble):
        _as_open_meteo(file, table)
    return file


def _table(grids: list[Grid], chooser: Chooser) -> SeriesTable:
    try:
        table = find_chosen_series(grids, _rank, "time and temp_f (hourly, not daily, temperatures)", chooser)
    except NoHeader as error:
        if len(grids) == 1 and (bare := bare_series(grids[0])):
            return bare
        raise which_column(error, chooser) from None
    heading = table.value_heading
    if (
        table.rivals
        and _TEMPERATURE.fullmatch(name_of(heading))
        and name_of(heading) not in map(name_of, table.rivals)
    ):
        table.warnings.append(Problem(f"{quoted(heading)} was read, not {listed(table.rivals)}."))
    else:
        require_one_column(table, chooser)
    if _rank(heading) == _WITH_A_PLACE and not chooser.wants(heading):
        table.warnings.append(Problem(f"The column {quoted(heading)} was read as the air temperature."))
    return table


def _require_one_measure(table: SeriesTable, chooser: Chooser) -> None:
    for at, heading in enumerate(table.headings):
        if name_of(heading) in _MEASURES:
            chooser.require_one(heading, table.texts(at))


def _doubt_the_column(table: SeriesTable, chooser: Chooser) -> None:
    heading = table.value_heading
    if name_of(heading) == "value":
        measure = next(filter(None, table.column(*_MEASURES)), "")
        if ANOTHER_MEASURE.search(measure.casefold()):
            raise BadTable.because(f"The file holds {quoted(measure)}, which is not the air temperature.")
        table.warnings.append(Problem(f"The column {quoted(heading)} was read as the air temperature."))
    others = [each for each in table.headings if each != heading and _rank(each) == _WITH_A_PLACE]
    if others and not chooser.wants(heading):
        table.warnings.append(Problem(f"{quoted(heading)} was read, not {listed(others)}."))


def _written_unit(table: SeriesTable) -> tuple[str, str] | None:
    heading, *cells = table.stated_units()
    headed, units = _unit_in(heading), {_unit_in(f"temp ({cell.replace('_', ' ')})") for cell in cells}
    if cells and (None in units or len(units | {headed} - {None}) > 1):
        message = f"The column of units says {listed(cells)}. Give all the temperatures in °F, or all in °C."
        # Beside a heading that states its unit, other words are about another column.
        if not headed or units - {None, headed} or "k" in map(str.casefold, cells):
            raise BadTable([Problem(message, None, heading)])
    if headed:
        return headed, "from the heading"
    if unit := next(iter(units), None):
        return unit, "from the column of units"
    said = _IN_WORDS.findall(" ".join(texts_of(table.preamble)).casefold())
    above = {(letter or word)[0].upper() for letter, word in said}
    return (above.pop(), "from the lines above the header") if len(above) == 1 else None


def _words(heading: str) -> list[str]:
    return [word.lower() for word in _WORDS.findall(heading[:200])]


@lru_cache(maxsize=4096)
def _rank(heading: str) -> int | None:
    name = name_of(heading)
    if _TEMPERATURE.fullmatch(name):
        return {"F": 0, "C": 1, None: 2}[_unit_in(heading)]
    if name.startswith("temperature2m") and not re.search("m(ax|in|ean)$", name):
        return 3  # Open-Meteo adds the weather model's name.
    words = " ".join(_words(heading))
    if _SAYS_TEMPERATURE & set(words.split()) and not (
        ANOTHER_MEASURE.search(words) or _NOT_THE_AIR.search(words)
    ):
        return _WITH_A_PLACE
    return 5 if name == "value" else None


def _stated_unit(table: SeriesTable) -> tuple[str, str] | None:
    """A cell whose format shows the other scale keeps its unit, and so is refused."""
    written = _written_unit(table)
    for scale in written[0] if written else "FC":
        if table.drop_format_unit(f"deg degrees {scale}") and not written:
            return scale, "from the cells' format"
    return written


def _unit_in(heading: str) -> str | None:
    heading = heading[:200].replace("℉", "F").replace("℃", "C")
    if note := _UNIT_NOTE.search(heading):
        return note[1][0].upper()
    if match := _TEMPERATURE.fullmatch(name_of(heading)):
        return match["unit"][0].upper() if match["unit"] else None
    # A last letter may be a label, as in "Temp site C", so it must follow the word or a degree sign.
    words = _words(heading)
    stated = {_UNIT_WORDS.get(word) for word in words if len(word) > 1}
    stated |= {_UNIT_WORDS.get(b) for a, b in pairwise(words) if a in (*_SAYS_TEMPERATURE, "deg")}
    stated |= {letter.upper() for letter in re.findall(r"[°º] ?([FCfc])\b", heading)}
    stated |= {"F"} if words[-1:] == ["f"] and _SAYS_TEMPERATURE & set(words) else set()
    stated -= {None}
    return stated.pop() if len(stated) == 1 else None


def _as_noaa(file: WeatherFile, name: str, quality_codes: list[str]) -> None:
    file.format, file.unit = name, file.unit or ("C", _BY_DEFINITION)
    file.clock = file.clock or Clock(UTC, _BY_DEFINITION)
    if quality_codes:
        suspect = np.array([whole(code) in isd.SUSPECT_CODES for code in quality_codes]) & ~np.isnan(
            file.values
        )
        file.left_out[SUSPECT] += int(suspect.sum())
        file.values[suspect] = np.nan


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
