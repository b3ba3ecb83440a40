"""Whether a series of output or load is in MW."""

import re

import numpy as np

from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.times import HOUR, Seconds
from msoc_review.tables.values import quoted

from .series_table import SeriesTable
from .stated import texts_of
from .time_columns import name_of

_MEGAWATTS = re.compile(r"mw|megawatt")
_OTHER_POWER = re.compile(r"(?<![a-z])[kgt]wh?(?![a-z])|(?:kilo|giga)watt")
_OTHER_UNIT = re.compile(
    rf"{_OTHER_POWER.pattern}|^(?:wh?|watts?|p\.?u\.?|per ?unit|percent)$|[km]va|%|\$"
    r"|thousand|hundred|tenth|(?<![0-9])(?:1,?)?000s?(?![0-9])|(?<![a-z])[x×*/] ?10"
)
_ENERGY = re.compile(r"mwh|megawatt.?hour")
_SLACK = 120  # Meters stamp late.


def require_megawatts(table: SeriesTable, what: str, times: Seconds) -> None:
    stated = [each.casefold() for each in table.stated_units()]
    if not any(map(_MEGAWATTS.search, stated)):
        above = (each.casefold() for each in texts_of(table.preamble))
        stated += [each for each in above if _OTHER_POWER.search(each) and not _MEGAWATTS.search(each)]
    name, steps = name_of(table.value_heading), np.diff(np.unique(times)).astype(np.int64)
    needed = f"{what} must be in MW, or in MWh for whole hours."
    other = [each for each in stated if _OTHER_UNIT.search(each)]
    if other or re.search("[kg]wh?$", name):
        says = f" The file says {quoted(other[0])}." if other and other[0] != stated[0] else ""
        raise BadTable([Problem(f"{needed}{says} Convert it.", None, table.value_heading)])
    is_energy = any(map(_ENERGY.search, stated)) or ("energy" in name and "mw" not in " ".join(stated))
    if is_energy and steps.size and (steps.min() < HOUR - _SLACK or _is_longer(steps)):
        message = f"{needed} These readings of energy are {steps.min() // 60:,} minutes apart. Convert it."
        raise BadTable([Problem(message, None, table.value_heading)])


def _is_longer(steps: Seconds) -> bool:
    """One long step may be a gap."""
    return len(steps) > 1 and bool(steps.min() > HOUR + _SLACK)
