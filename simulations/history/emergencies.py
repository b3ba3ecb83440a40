"""A log of emergency actions."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.columns import Column, parse_text
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import scan_table
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.times import Seconds
from msoc_review.tables.values import BadValue, parse_fraction, quoted

from .areas import KNOWN_AREAS, split_areas
from .events import TIME_COLUMNS, Cover, Events, cover_seconds, joined, timed
from .reading import Clock, File, Report, count, read_each, span
from .series_table import Floats
from .storage import Stored

UNNAMED_ACTION = "unnamed"
_LONGEST_DAYS = 31


def _parse_areas(text: str) -> list[str]:
    if names := split_areas(parse_text(text, max_length=500)):
        return names
    raise BadValue(f"{quoted(text)} names no area.")


COLUMNS = (
    *TIME_COLUMNS,
    Column("area", _parse_areas, ("areas", "region", "regions", "zone", "zones"), required=True),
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

    @property
    def actions(self) -> list[str]:
        return sorted(set(self.event_actions))


def read_emergencies(files: Sequence[File], *, cover: Cover | None = None) -> Emergencies:
    period = cover_seconds(cover, EASTERN) if cover else None
    parts = read_each(files, _read)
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
    report.state("Span", [span(starts.min(), ends.max(), EASTERN)])
    report.state("Covers", [f"{cover[0]} to {cover[1]}" if cover else "Not given: the whole weather history"])
    report.state("Clock", (str(part.clock) for part in parts))
    report.state("Areas", [", ".join(sorted({name for names in log.event_areas for name in names})[:60])])
    report.state("Actions", log.actions[:30])
    outside = int(((ends <= period[0]) | (starts >= period[1])).sum()) if period else 0
    report.state("Rows left out", [f"{outside:,} outside the period covered"] if outside else [])
    for file, part in zip(files, parts, strict=True):
        report.warn(file.name, part.table.warnings)
    return log


def _read(file: File) -> Events:
    usual = Clock(EASTERN, "as the format defines")
    events = timed(scan_table(file.data, COLUMNS), usual=usual, longest_days=_LONGEST_DAYS)
    unknown: dict[str, list[int]] = {}
    for number, values in events.table.rows:
        for name in values["area"]:
            if spelling_key(name) not in KNOWN_AREAS:
                unknown.setdefault(name, []).append(number)
    events.table.warnings[:0] = [
        Problem(
            f"{quoted(name)} is no known zone or LDA, so it counts for no unit ({count(len(rows), 'row')}).",
            *(rows[0], "area"),
        )
        for name, rows in unknown.items()
    ]
    return events
