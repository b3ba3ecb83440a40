"""Readings from any number of files, brought to one value an hour."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.times import HOUR, Seconds

from .reading import BadHistory, File, Report, count, read_each, span
from .series_table import Floats
from .several import listed, require_one_unit

MAX_READINGS = 3_000_000
_MANY_GAPS = 0.05


@dataclass(slots=True)
class Readings:
    """One file's. A value that was left out is NaN."""

    format: str
    clock: str
    unit: str
    times: Seconds
    values: Floats
    left_out: Counter[str]
    warnings: list[Problem]
    stations: set[str] = field(default_factory=set)
    labels: dict[str, str] = field(default_factory=dict)  # Its unit or fuel, by heading.


def read_hourly(
    files: Sequence[File], read: Callable[[File], Readings], series: str | None
) -> tuple[Seconds, Floats, Report]:
    """The hours since 1970 that have readings, and the mean of each."""
    import pandas as pd  # Slow to load, and most commands never need it.

    total = 0

    def within_limit(file: File) -> Readings:
        nonlocal total
        readings = read(file)
        total += len(readings.times)
        if total > MAX_READINGS:
            raise BadHistory([f"The files hold more than {MAX_READINGS:,} rows in all. Give fewer."])
        if np.isnan(readings.values).all():
            raise BadTable.because("No row has a usable value.")
        return readings

    parts = read_each(files, within_limit)
    require_one_unit(part.labels for part in parts)
    times, values = np.concatenate([p.times for p in parts]), np.concatenate([p.values for p in parts])
    times, values = times[~np.isnan(values)], values[~np.isnan(values)]
    # Rounded, so that float noise cannot push 50 °F out of the range that ends there.
    hourly = pd.Series(values).groupby(times // HOUR).mean().round(6)
    hours, means = hourly.index.to_numpy(copy=True), hourly.to_numpy(copy=True)

    report = Report()
    report.state("Format", (part.format for part in parts))
    if series:
        report.state("Series", [series])
    if stations := sorted({station for part in parts for station in part.stations}):
        report.state("Station", stations[:10])
    report.state("Span", [span(hours[0] * HOUR, hours[-1] * HOUR)])
    report.state("Hours", [f"{len(hours):,}, from {count(len(values), 'reading')}"])
    report.state("Unit", (part.unit for part in parts))
    report.state("Clock", (part.clock for part in parts))
    _report_gaps(hours, report)
    left_out: Counter[str] = sum((part.left_out for part in parts), Counter())
    report.state("Rows left out", (f"{rows:,} {why}" for why, rows in left_out.items()))
    for file, part in zip(files, parts, strict=True):
        report.warn(file.name, part.warnings)
    if len(stations) > 1:
        report.warnings.append(
            f"The column of stations has {listed(stations)}. Each hour is the mean of their readings. "
            "To read one alone, choose it as the series."
        )
    if shared := sum(len(np.unique(p.times[~np.isnan(p.values)] // HOUR)) for p in parts) - len(hours):
        report.warnings.append(
            f"The files overlap by {count(shared, 'hour')}. Each counts once, at its mean."
        )
    return hours, means, report


def _report_gaps(hours: Seconds, report: Report) -> None:
    gaps = np.diff(hours) - 1
    if not gaps.any():
        report.state("Gaps", [])
        return
    at, missing = int(gaps.argmax()), int(gaps.sum())
    longest = span((hours[at] + 1) * HOUR, hours[at + 1] * HOUR)
    report.state(
        "Gaps",
        [f"{count(missing, 'hour')} in {count(int((gaps > 0).sum()), 'gap')}; the longest is {longest}"],
    )
    if (share := missing / (missing + len(hours))) > _MANY_GAPS:
        report.warnings.append(f"{share:.0%} of the hours in the span have no reading, and do not count.")
