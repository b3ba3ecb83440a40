"""A unit's GADS-style record of outages and derates."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial

import numpy as np

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.columns import Column
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import scan_table
from msoc_review.tables.spelling import Choice
from msoc_review.tables.times import Seconds
from msoc_review.tables.values import parse_number

from .events import TIME_COLUMNS, Cover, Events, cover_seconds, joined, timed
from .reading import BadHistory, File, Report, given_clock, read_each, span
from .series_table import Floats
from .storage import Stored

FORCED_OUTAGES = ("U1", "U2", "U3", "SF")
FORCED_DERATES = ("D1", "D2", "D3")
# Planned and maintenance events with their extensions, reserve shutdowns, and the inactive states.
NOT_FORCED = ("PO", "PE", "MO", "ME", "SE", "PD", "DP", "D4", "DM", "DE", "RS", "NC", "IR", "MB", "RU")
_LONGEST_DAYS = 3660

COLUMNS = (
    Column(
        "type",
        Choice("a GADS event type", dict.fromkeys((*FORCED_OUTAGES, *FORCED_DERATES, *NOT_FORCED), ())),
        ("event type", "event", "outage type"),
        required=True,
    ),
    *TIME_COLUMNS,
    Column(
        "available_mw",
        partial(parse_number, minimum=0),
        ("available", "available capacity", "net available capacity", "NAC", "MW available"),
        unit="MW",
    ),
    Column("unit", aliases=("unit id", "unit name", "resource")),
)


@dataclass(frozen=True, eq=False)
class Outages(Stored):
    """The forced events alone."""

    KIND = "outages"

    report: Report
    starts: Seconds
    ends: Seconds
    lost: Floats  # Each event's share of capacity.
    cover: list[int]  # Its start and end in seconds.


def read_outages(
    files: Sequence[File], *, icap_mw: float, tz: str | None = None, cover: Cover | None = None
) -> Outages:
    if not 0 < icap_mw < math.inf:
        raise BadHistory(["The unit's ICAP must be above 0 MW."])
    parts = read_each(files, partial(_read, icap_mw=icap_mw, clock=given_clock(tz)))
    starts, ends = joined(parts)
    rows = [row.values for part in parts for row in part.table.rows]
    if len({row["unit"] for row in rows} - {None}) > 1:
        raise BadHistory(["The record holds more than one unit. Keep the rows of one."])
    zone = parts[0].clock.zone if parts[0].clock.basis else EASTERN
    period = cover_seconds(cover, zone) if cover else [int(starts.min()), int(ends.max())]

    left_out: Counter[str] = Counter()
    lost: dict[tuple[object, ...], tuple[int, float]] = {}
    for index, row in enumerate(rows):
        event = (row["type"], starts[index], ends[index], row["available_mw"])
        if row["type"] in NOT_FORCED:
            left_out["not forced"] += 1
        elif ends[index] <= period[0] or starts[index] >= period[1]:
            left_out["outside the period covered"] += 1
        elif event in lost:  # As in yearly exports, which both list an event that spans New Year.
            left_out["repeating an earlier row"] += 1
        else:
            is_derate = row["type"] in FORCED_DERATES
            lost[event] = index, 1 - float(row["available_mw"]) / icap_mw if is_derate else 1.0

    report = Report()
    report.state("Format", ["GADS-style events"])
    report.state("Events", [f"{len(lost):,} forced, of {len(rows):,}"])
    report.state("Span", [span(starts.min(), ends.max(), zone)])
    report.state("Covers", [f"{cover[0]} to {cover[1]}" if cover else "Not given: the span of the events"])
    report.state("Unit", [f"MW, against an ICAP of {icap_mw:,g} MW"])
    report.state("Clock", (str(part.clock) for part in parts))
    report.state("Rows left out", (f"{number:,} {why}" for why, number in left_out.items()))
    for file, part in zip(files, parts, strict=True):
        report.warn(file.name, part.table.warnings)
    if not cover:
        report.warnings.append(
            "The outage record is taken to run from its first event to its last. "
            "If it covers a longer period, give that: the outage rate is overstated otherwise."
        )
    kept = [index for index, _ in lost.values()]
    return Outages(report, starts[kept], ends[kept], np.array([share for _, share in lost.values()]), period)


def _read(file: File, *, icap_mw: float, clock: tzinfo | None) -> Events:
    table = scan_table(file.data, COLUMNS)
    for number, values in table.rows:
        kind, available = values.get("type"), values.get("available_mw", 0)
        if kind in FORCED_DERATES and available is None:
            table.errors.append(
                Problem("A derate needs the MW that stayed available.", number, "available_mw")
            )
        elif kind in FORCED_DERATES and float(available) > icap_mw:
            message = f"{available:,} MW is above the unit's ICAP of {icap_mw:,g} MW."
            table.errors.append(Problem(message, number, "available_mw"))
        elif kind in FORCED_OUTAGES and available:
            message = f"{kind} is a full outage, so the {available:,} MW were ignored."
            table.warnings.append(Problem(message, number, "available_mw"))
    return timed(table, given=clock, longest_days=_LONGEST_DAYS)
