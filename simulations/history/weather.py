"""Hourly air temperature."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from msoc_review.tables.clocks import standard_time
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.times import HOUR, Seconds, moment, starts_from_ends, to_utc
from msoc_review.tables.values import quoted

from . import metar
from .reading import ASK, Clock, File, Question, Report, choose_clock, count, given_clock
from .series import Readings, read_hourly
from .series_table import MISSING, Floats
from .storage import Stored
from .weather_formats import WeatherFile, read_weather_file

EDGES_F = tuple(range(10, 91, 5))
HOURS_PER_YEAR = 8760

_POSSIBLE_F = (-80, 135)
_MISSING_MARKS = (
    *(-99, -99.9, -99.99, -6666, -7777, -8888),
    *(sign * mark for sign in (1, -1) for mark in (999, 999.9, 999.99, 9999, 9999.9, 99999, 99999.9)),
)
# These are marks too, except in a heat wave: beside a reading of at least this many °F.
_HOT_MARKS, _HEAT_WAVE_F = (99, 99.9, 99.99), 80
_FEW, _MOST_IMPOSSIBLE = 5, 0.01  # A few are faults of the sensor. More mean the wrong unit.
_LOCAL_AFTERNOON = (11, 17)  # In PJM's footprint, the warmest hour in UTC is later than these.


@dataclass(frozen=True, eq=False)
class Weather(Stored):
    KIND = "weather"

    report: Report
    hours: Seconds  # Whole hours since 1970 in UTC, ascending.
    fahrenheit: Floats

    @cached_property
    def range_of(self) -> Seconds:
        """Each hour's temperature range. A range holds its upper edge."""
        return np.searchsorted(EDGES_F, self.fahrenheit, side="left")

    def locate(self, hours: Seconds) -> Seconds:
        """Each hour's position here, or −1 if it has no reading."""
        at = np.minimum(np.searchsorted(self.hours, hours), len(self.hours) - 1)
        return np.where(self.hours[at] == hours, at, -1)


def read_weather(
    files: Sequence[File], *, tz: str | None = None, unit: str | None = None, series: str | None = None
) -> Weather:
    """`tz` and `unit` serve the files that do not state their own. `series` chooses among several."""
    if unit not in (None, "F", "C"):
        raise Question([f"{quoted(str(unit))} is not a unit of temperature. Give F or C."], ["unit"])
    hours, fahrenheit, report = read_hourly(
        files, partial(_read, clock=given_clock(tz), unit=unit, series=series), series
    )
    report.state("Temperatures", [f"{fahrenheit.min():.2f} to {fahrenheit.max():.2f} °F, as hourly means"])
    if len(hours) < 0.9 * HOURS_PER_YEAR:
        report.warnings.append(
            f"{count(len(hours), 'hour')} of weather is under a year, so seasons are missing."
        )
    elif fahrenheit.max() < 50:
        report.warnings.append("No hour is above 50 °F. Check that the temperatures are not in °C.")
    return Weather(report, hours, fahrenheit)


def _read(source: File, *, clock: tzinfo | None, unit: str | None, series: str | None) -> Readings:
    file = read_weather_file(source.data, series)
    _leave_out(file, np.isin(file.values, _MISSING_MARKS), MISSING)
    if not (file.clock or clock) and file.usual_clock and not _peaks_in_the_afternoon(file):
        file.clock = Clock(file.usual_clock, "the publisher's default")
        message = f"The file names no clock, so it was read as {file.clock}. If that is wrong, give one."
        file.warnings.append(Problem(message))
    known = {"tz": file.clock or clock, "unit": file.unit or unit or file.usual_unit}
    if unknown := [name for name, answer in known.items() if not answer]:
        raise Question([ASK[name] for name in unknown], unknown)
    if clock and file.keeps_standard_time:
        clock = standard_time(clock, moment(file.times.wall[0]).year)
    chosen = choose_clock(file.clock, clock, file.warnings)
    scale, basis = file.unit or (file.usual_unit if not unit else None) or (unit, "as given")
    if unit and unit != scale:
        file.warnings.append(Problem(f"The unit °{unit} was not used: the file is in °{scale}, {basis}."))
    _leave_out(file, _hot_marks(file.values, scale), MISSING)
    if scale == "C":
        file.values = file.values * 1.8 + 32
    _leave_out_impossible(file, f"°{scale}")
    times, repeats = (starts_from_ends if file.are_ends else to_utc)(file.times, chosen.zone)
    if not file.clock and metar.contradict(file.reports, times):
        message = f"On the clock {chosen.zone}, the times disagree with the airport reports in the file."
        raise Question([f"{message} Give the time zone in which it was downloaded."], ["tz"])
    return Readings(
        format=file.format,
        clock=str(chosen),
        unit=f"°{scale}, {basis}",
        times=times,
        values=file.values,
        left_out=file.left_out,
        warnings=file.warnings + repeats,
        stations=file.stations,
    )


def _leave_out(file: WeatherFile, rows: NDArray[np.bool_], why: str) -> None:
    file.left_out[why] += int(rows.sum())
    file.values[rows] = np.nan


def _hot_marks(values: Floats, scale: str | None) -> NDArray[np.bool_]:
    marked = np.isin(values, _HOT_MARKS)
    others = np.flatnonzero(~marked & ~np.isnan(values))
    if scale == "F":
        if not len(others):
            return np.zeros_like(marked)
        rows = np.flatnonzero(marked)
        after = np.searchsorted(others, rows)
        neighbours = values[others[np.clip([after - 1, after], 0, len(others) - 1)]]
        marked[rows] = neighbours.max(axis=0) < _HEAT_WAVE_F
    return marked


def _leave_out_impossible(file: WeatherFile, unit: str) -> None:
    low, high = _POSSIBLE_F
    impossible = (file.values < low) | (file.values > high)
    if not impossible.any():
        return
    rows = count(int(impossible.sum()), "row")
    found = f"Read in {unit}, the temperature is outside {low} to {high} °F in {rows}"
    row = file.times.cells[int(impossible.argmax())].row
    if impossible.mean() > _MOST_IMPOSSIBLE:
        problem = Problem(f"{found}, from this one on. Check the unit.", row)
        if not file.unit:
            raise Question([str(problem)], ["unit"])
        if impossible.sum() > _FEW:
            raise BadTable([problem])
    file.warnings.append(Problem(f"{found}, from this one on. They were left out.", row))
    _leave_out(file, impossible, "with an impossible temperature")


def _peaks_in_the_afternoon(file: WeatherFile) -> bool:
    """True when two weeks or more of readings are warmest at an hour that suggests local time."""
    valid = ~np.isnan(file.values)
    hour = file.times.wall[valid] // HOUR % 24
    readings = np.bincount(hour, minlength=24)
    if readings.min() < 14:
        return False
    return (
        _LOCAL_AFTERNOON[0]
        <= int((np.bincount(hour, file.values[valid]) / readings).argmax())
        <= _LOCAL_AFTERNOON[1]
    )
