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
from msoc_review.tables.times import Seconds, starts_from_ends, to_utc

from .megawatts import require_megawatts
from .one_series import keep_one_series
from .reading import File, Report, choose_clock, given_clock
from .series import Readings, read_hourly
from .series_table import MISSING, Floats, NoHeader, find_chosen_series, require_one_column, which_column
from .several import Chooser, listed, names_a_unit
from .storage import Stored
from .time_columns import is_time_heading, name_of

_OUTPUT = re.compile(
    r"(net|actual|hourly|wind|solar)*(output|generation|gen|power|energy|value|(?=[km]w))([km]wh?)?"
)
_LABEL = re.compile(
    r"(fuel|technology|resource)(type|category|name)?|area|zone|region|respondent|name|tag(name)?|series|location|scenario"
)
_IN_MW = re.compile(r"(?<![a-z])mwh?(?![a-z])", re.IGNORECASE)
_MISSING_MARKS = (-99, -99.9, -999, -999.9, -9999, -99999, 9999, 99999)


@dataclass(frozen=True, eq=False)
class Output(Stored):
    KIND = "output"

    report: Report
    hours: Seconds  # Whole hours since 1970 in UTC, ascending.
    mw: Floats


def read_output(files: Sequence[File], *, tz: str | None = None, series: str | None = None) -> Output:
    """`series` chooses among several units or fuels: by a column's heading, or by what its rows say."""
    hours, mw, report = read_hourly(files, partial(_read, clock=given_clock(tz), series=series), series)
    report.state("Output", [f"{mw.min():,.1f} to {mw.max():,.1f} MW, with a mean of {mw.mean():,.1f} MW"])
    return Output(report, hours, mw)


def _rank(heading: str) -> int | None:
    if not _OUTPUT.fullmatch(name_of(heading)):
        return None
    return 0 if "mw" in spelling_key(heading) else 1


def _is_label(heading: str) -> bool:
    return names_a_unit(heading) or bool(_LABEL.fullmatch(name_of(heading)))


def _read(file: File, *, clock: tzinfo | None, series: str | None) -> Readings:
    chooser = Chooser(series)
    grids = read_grids(file.data, lambda text: is_time_heading(text) or _rank(text) is not None)
    try:
        table = find_chosen_series(grids, _rank, "time and output_mw", chooser)
    except NoHeader as error:
        raise which_column(error, chooser) from None
    require_one_column(table, chooser)
    keep_one_series(table, chooser, _is_label)
    table.drop_format_unit("MW")
    times, values, left_out = table.read()
    chosen = choose_clock(table.clock(times), clock, table.warnings)
    utc, repeats = (starts_from_ends if table.time.are_ends else to_utc)(times, chosen.zone)
    heading = table.value_heading
    note = spelling_key(heading).removeprefix(name_of(heading))
    require_megawatts(table, "Output", utc)
    if note and "mw" not in note:
        raise BadTable(
            [Problem("Output must be in MW, or in MWh for whole hours. Convert it.", None, heading)]
        )
    others = [each for each in table.headings if _rank(each) is not None or _IN_MW.search(each)]
    if len(others) > 1 and not chooser.wants(heading):
        unread = listed(each for each in others if each != heading)
        table.warnings.append(Problem(f"{listed([heading])} was read, not {unread}."))
    marks = np.isin(values, _MISSING_MARKS)
    left_out[MISSING] += int(marks.sum())
    values[marks] = np.nan
    basis = "MW, from the heading" if "mw" in spelling_key(heading) else "MW, as the format defines"
    labels = {each: max(table.texts(at)) for at, each in enumerate(table.headings) if _is_label(each)}
    return Readings(
        *("Table of times and output", str(chosen), basis, utc, values, left_out, table.warnings + repeats),
        labels={each: label for each, label in labels.items() if label},
    )
