"""A wind or solar unit's hourly output."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial

import numpy as np

from msoc_review.tables.files import read_grids
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.times import HOUR, Seconds, to_utc

from .reading import File, Report, choose_clock, given_clock
from .series import Readings, read_hourly
from .series_table import MISSING, Floats, find_series, is_time_heading, name_of
from .storage import Stored

_OUTPUT = re.compile(
    r"(net|actual|hourly|wind|solar)*(output|generation|gen|power|energy|value|(?=[km]w))([km]wh?)?"
)
_MISSING_MARKS = (-99, -99.9, -999, -999.9, -9999, -99999, 9999, 99999)


@dataclass(frozen=True, eq=False)
class Output(Stored):
    KIND = "output"

    report: Report
    hours: Seconds  # Whole hours since 1970 in UTC, ascending.
    mw: Floats


def read_output(files: Sequence[File], *, tz: str | None = None) -> Output:
    hours, mw, report = read_hourly(files, partial(_read, clock=given_clock(tz)))
    report.state("Output", [f"{mw.min():,.1f} to {mw.max():,.1f} MW, with a mean of {mw.mean():,.1f} MW"])
    return Output(report, hours, mw)


def _rank(heading: str) -> int | None:
    if not _OUTPUT.fullmatch(name_of(heading)):
        return None
    return 0 if "mw" in spelling_key(heading) else 1


def _read(file: File, *, clock: tzinfo | None) -> Readings:
    grids = read_grids(file.data, lambda text: is_time_heading(text) or _rank(text) is not None)
    table = find_series(grids, _rank, "time and output_mw")
    times, values, left_out = table.read()
    chosen = choose_clock(table.clock(times), clock, table.warnings)
    utc, repeats = to_utc(times, chosen.zone)
    heading = table.value_heading
    unit = spelling_key(heading).removeprefix(name_of(heading)) or name_of(heading)
    is_other_unit = "kw" in unit or "%" in heading or (unit != name_of(heading) and "mw" not in unit)
    if is_other_unit or ("mwh" in unit and (np.diff(np.unique(utc)) < HOUR).any()):
        raise BadTable(
            [Problem("Output must be in MW, or in MWh for whole hours. Convert it.", None, heading)]
        )
    if len(set(table.column("unit", "resource", "unitid", "plant"))) > 1:
        raise BadTable.because("The file holds more than one unit. Keep the rows of one.")
    marks = np.isin(values, _MISSING_MARKS)
    left_out[MISSING] += int(marks.sum())
    values[marks] = np.nan
    basis = "MW, from the heading" if "mw" in unit else "MW, as the format defines"
    return Readings(
        "Table of times and output", str(chosen), basis, utc, values, left_out, table.warnings + repeats
    )
