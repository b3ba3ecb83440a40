"""A log of emergency actions."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.columns import Column, parse_text, parse_yes_or_no
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import Table
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.times import Seconds
from msoc_review.tables.values import parse_fraction, quoted

from .areas import FILLER, known_areas, parse_areas
from .event_table import TIME_COLUMNS, drop_rows, scan_events
from .events import Cover, Events, cover_seconds, joined, timed
from .reading import Clock, File, Report, count, read_each, span
from .series_table import Floats
from .storage import Stored
from .time_columns import name_of

UNNAMED_ACTION = "unnamed"
_LONGEST_DAYS = 31
_DRILL = re.compile(r"(?<![a-z])(?<!not a )(?<!non-)(?<!no )drills?(?![a-z])")
# A remark may only mention one, so it must say more than an action need.
_SAYS_DRILL = re.compile(
    r"^\W*(?:pjm )?drill\W*(?:$|[-:*]|only)|\bthis is (?:only )?a (?:pjm )?(?:drill|test)\b"
)
_REMARK = re.compile(r"priority|description|(message|comment|note|remark)(s|text)?")
_NO_EMERGENCY = re.compile(r"\b(alert|warning|advisory)\b")
_DRILL_FLAGS = (
    *("PJM drill", "is drill", "test", "is test", "exercise"),
    *(f"drill {word}" for word in ("flag", "Y/N", "yes/no", "ind", "indicator", "event", "test", "or test")),
)


def is_remark(heading: str) -> bool:
    return bool(_REMARK.fullmatch(name_of(heading)))


def _parse_drill(text: str) -> bool:
    return spelling_key(text) in ("drill", "pjmdrill", "x", "t") or (
        spelling_key(text) != "f" and parse_yes_or_no(text)
    )


COLUMNS = (
    *TIME_COLUMNS,
    Column(
        "area", parse_areas, ("areas", "region", "regions", "zone", "zones", "region name"), required=True
    ),
    Column(
        "action", lambda text: parse_text(text).casefold(), ("type", "message type"), default=UNNAMED_ACTION
    ),
    Column(
        "balancing_ratio",
        partial(parse_fraction, maximum=Decimal("1.5")),
        ("ratio", "B"),
        required=True,
        unit="",
    ),
    Column("drill", _parse_drill, _DRILL_FLAGS, default=False),
)


@dataclass(frozen=True, eq=False)
class Emergencies(Stored):
    KIND = "emergencies"

    report: Report
    starts: Seconds
    ends: Seconds
    ratios: Floats
    event_areas: list[list[str]]
    event_actions: list[str]
    cover: list[int] | None  # Its start and end in seconds; None stands for the whole weather history.

    def _values(self) -> list[Any]:
        areas = [sorted(set(map(spelling_key, names)) - FILLER) for names in self.event_areas]
        return [self.starts, self.ends, self.ratios, areas, self.event_actions, self.cover]

    @property
    def actions(self) -> list[str]:
        return sorted(set(self.event_actions))


def read_emergencies(
    files: Sequence[File], *, cover: Cover | None = None, areas: Collection[str] = ()
) -> Emergencies:
    """`areas` are the names of any LDAs beyond PJM's shipped ones."""
    period = cover_seconds(cover, EASTERN) if cover else None
    read = read_each(files, partial(_read, known=known_areas(areas)))
    parts, drills = [part for part, _ in read], sum(drills for _, drills in read)
    starts, ends = joined(parts)
    rows = [row.values for part in parts for row in part.table.rows]
    log = Emergencies(
        Report(),
        starts,
        ends,
        ratios=np.array([float(row["balancing_ratio"]) for row in rows]),
        event_areas=[row["area"] for row in rows],
        event_actions=[row["action"] for row in rows],
        cover=period,
    )
    report = log.report
    report.state("Format", ["Emergency log"])
    report.state("Events", [f"{len(rows):,}"])
    report.state("Span", [span(starts.min(), ends.max(), EASTERN)] if rows else [])
    report.state("Covers", [f"{cover[0]} to {cover[1]}" if cover else "Not given: the whole weather history"])
    report.state("Clock", (str(part.clock) for part in parts))
    report.state("Areas", [", ".join(sorted({name for names in log.event_areas for name in names})[:60])])
    report.state("Actions", log.actions[:30])
    outside = int(((ends <= period[0]) | (starts >= period[1])).sum()) if period else 0
    left_out = {count(drills, "drill"): drills, f"{outside:,} outside the period covered": outside}
    report.state("Rows left out", (what for what, number in left_out.items() if number))
    for file, part in zip(files, parts, strict=True):
        report.warn(file.name, part.table.warnings)
    return log


def leave_out_drills(table: Table) -> int:
    """A drill is flagged in its own column, or named in the action or a remark. Returns their number."""
    remarks = list(filter(is_remark, table.headings))
    rows = [
        row
        for row, values in table.rows
        if values.get("drill")
        or _DRILL.search(values.get("action", ""))
        or any(_SAYS_DRILL.search((values.get(name) or "").casefold()) for name in remarks)
    ]
    drop_rows(table, set(rows))
    if rows:
        message = f"Drills are not emergencies, which leaves out {count(len(rows), 'row')} from this one on."
        table.warnings.insert(0, Problem(message, rows[0]))
    return len(rows)


def _read(file: File, *, known: Mapping[str, tuple[str, ...]]) -> tuple[Events, int]:
    parse = partial(parse_areas, known=known)
    table = scan_events(
        file.data,
        [replace(each, parse=parse) if each.name == "area" else each for each in COLUMNS],
        is_label=is_remark,
    )
    drills = leave_out_drills(table)
    events = timed(table, usual=Clock(EASTERN, "as the format defines"), longest_days=_LONGEST_DAYS)
    unknown: dict[str, list[int]] = {}
    for number, values in events.table.rows:
        for name in values["area"]:
            if spelling_key(name) not in known:
                unknown.setdefault(name, []).append(number)
    events.table.warnings[:0] = [
        Problem(
            f"{quoted(name)} is no known zone or LDA, so it counts for no unit ({count(len(rows), 'row')}).",
            *(rows[0], "area"),
        )
        for name, rows in unknown.items()
    ]
    if early := [row for row, values in table.rows if _NO_EMERGENCY.search(values["action"])]:
        message = (
            f"An alert, warning or advisory stands in {count(len(early), 'row')}, from this one on. "
            "Each counts as emergency time, unless the run leaves out its action."
        )
        table.warnings.insert(0, Problem(message, early[0], "action"))
    return events, drills
