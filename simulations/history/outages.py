"""A unit's GADS-style record of outages and derates."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from typing import Any

import numpy as np

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.columns import Column
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import Table
from msoc_review.tables.spelling import Choice, spelling_key
from msoc_review.tables.times import Seconds
from msoc_review.tables.values import parse_number

from .derates import Event, forced_stretches
from .event_table import TIME_COLUMNS, drop_rows, scan_events
from .events import Cover, Events, cover_seconds, joined, stretches, timed
from .reading import MAX_WARNINGS, BadHistory, File, Question, Report, count, given_clock, read_each, span
from .series_table import Floats
from .several import Chooser, names_a_unit, require_one_unit
from .storage import Stored

FORCED_OUTAGES = ("U1", "U2", "U3", "SF")
FORCED_DERATES = ("D1", "D2", "D3")
# Planned and maintenance outages with their extensions, and the inactive states.
_OTHER_OUTAGES = ("PO", "PE", "MO", "ME", "SE", "IR", "MB", "RU")
_OTHER_DERATES = ("PD", "DP", "D4", "DM", "DE")
# A reserve shutdown and a noncurtailing event take no capacity away.
NOT_FORCED = (*_OTHER_OUTAGES, *_OTHER_DERATES, "RS", "NC")
_STILL_OPEN = re.compile(r"open|ongoing|active|inprogress|tbd|nat?|null|none|(99991231|12319999)\w*|")
_LONGEST_DAYS = 3660

_TYPES = Choice("a GADS event type", dict.fromkeys((*FORCED_OUTAGES, *FORCED_DERATES, *NOT_FORCED), ()))


def _parse_type(text: str) -> str:
    """Some exports describe it too, as in `U1 - Immediate`."""
    return _TYPES.get(re.split(r" [-–(]|:", text)[0]) or _TYPES(text)


COLUMNS = (
    Column(
        "type",
        _parse_type,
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
)


@dataclass(frozen=True, eq=False)
class Outages(Stored):
    """When capacity was forced out. Shares add up where they overlap, as in records that 0.1.0 read."""

    KIND = "outages"

    report: Report
    starts: Seconds
    ends: Seconds
    lost: Floats  # Each stretch's share of capacity.
    cover: list[int]  # Its start and end in seconds.

    def _values(self) -> list[Any]:
        """The forced share as steps, however it was cut into stretches."""
        first, last = self.cover
        edges, (lost,) = stretches(self.starts.clip(first, last), self.ends.clip(first, last), self.lost)
        steps = np.diff(np.minimum(lost, 1), prepend=0, append=0)[: len(edges)]
        return [edges[abs(steps) > 1e-8], steps[abs(steps) > 1e-8], self.cover]


def read_outages(
    files: Sequence[File],
    *,
    icap_mw: float,
    tz: str | None = None,
    cover: Cover | None = None,
    series: str | None = None,
) -> Outages:
    """`series` chooses the unit, in a record of several."""
    if not 0 < icap_mw < math.inf:
        raise BadHistory(["The unit's ICAP must be above 0 MW."])
    parts = read_each(files, partial(_read, icap_mw=icap_mw, clock=given_clock(tz), series=series))
    require_one_unit(
        {
            part.table.headings[name]: label
            for name in _unit_columns(part.table)
            if (label := max(_labels(part.table, name)))
        }
        for part in parts
    )
    starts, ends = joined(parts)
    rows = [
        (f"{file.name}: row {row.number}", row.values)
        for file, part in zip(files, parts, strict=True)
        for row in part.table.rows
    ]
    zone = parts[0].clock.zone if parts[0].clock.basis else EASTERN
    period = cover_seconds(cover, zone) if cover else [int(starts.min()), int(ends.max())]
    remarks: list[str] = []
    events, left_out = _events(
        rows, starts.tolist(), ends.tolist(), period, remarks, is_period_given=bool(cover)
    )
    forced = forced_stretches(events, icap_mw, remarks)

    report = Report()
    report.state("Format", ["GADS-style events"])
    if series:
        report.state("Series", [series])
    report.state("Events", [f"{len(rows) - left_out.total():,} forced, of {len(rows):,}"])
    report.state("Span", [span(starts.min(), ends.max(), zone)])
    report.state("Covers", [f"{cover[0]} to {cover[1]}" if cover else "Not given: the span of the events"])
    report.state("Unit", [f"MW, against an ICAP of {icap_mw:,g} MW"])
    report.state("Clock", (str(part.clock) for part in parts))
    report.state("Rows left out", (f"{number:,} {why}" for why, number in left_out.items()))
    for file, part in zip(files, parts, strict=True):
        report.warn(file.name, part.table.warnings)
    report.warnings += remarks[:MAX_WARNINGS]
    if len(remarks) > MAX_WARNINGS:
        report.warnings.append(
            f"{count(len(remarks) - MAX_WARNINGS, 'more event')} are open, empty or overlap."
        )
    if not cover:
        report.warnings.append(
            "The outage record is taken to run from its first event to its last. "
            "If it covers a longer period, give that: the outage rate is overstated otherwise."
        )
    kept = [each for each in forced if each.end > period[0] and each.start < period[1]]
    return Outages(
        report,
        np.array([each.start for each in kept], np.int64),
        np.array([each.end for each in kept], np.int64),
        np.array([each.share for each in kept], np.float64),
        period,
    )


def _events(
    rows: list[tuple[str, dict[str, Any]]],
    starts: list[int],
    ends: list[int],
    period: list[int],
    remarks: list[str],
    *,
    is_period_given: bool,
) -> tuple[list[Event], Counter[str]]:
    """Those that take capacity away, and the rows that are not forced events of the period."""
    left_out: Counter[str] = Counter()
    events: dict[tuple[object, ...], Event] = {}
    # An export lists an event that was still open, and the next export gives its end.
    closed = {(row["type"], start) for (_, row), start in zip(rows, starts, strict=True) if row["end"]}
    latest = max(starts)
    for (place, row), start, stated_end in zip(rows, starts, ends, strict=True):
        kind, is_open = row["type"], not row["end"]
        end = max(period[1], start) if is_open else stated_end
        is_full = kind in (*FORCED_OUTAGES, *_OTHER_OUTAGES)
        available = None if is_full or row["available_mw"] is None else float(row["available_mw"])
        # Yearly exports both list an event that spans New Year.
        is_repeat = (kind, start, end, available) in events or (is_open and (kind, start) in closed)
        if kind in NOT_FORCED:
            left_out["not forced"] += 1
        elif is_open and not is_repeat and not is_period_given and start == end:
            message = f"{place}: The event has no end. Give the period that the record covers."
            raise Question([message], ["cover"])
        elif is_repeat:
            left_out["repeating an earlier row"] += 1
        elif end <= period[0] or start >= period[1]:
            left_out["outside the period covered"] += 1
        if is_repeat or kind in ("RS", "NC"):
            continue
        # One from before the period still sizes those that follow it.
        events[kind, start, end, available] = Event(
            start, end, kind not in NOT_FORCED, is_full, available, place
        )
        if not is_open and end == start and kind not in NOT_FORCED:
            remarks.append(
                f"{place}: The {kind} ends as it starts, so it counts for nothing. Check its times."
            )
        if is_open and end > start:
            doubt = (
                " Later events start while it is open: check that it never ended." if latest > start else ""
            )
            remarks.append(f"{place}: The {kind} has no end, so it runs to the end of the period.{doubt}")
    return list(events.values()), left_out


def _may_name_a_unit(heading: str) -> bool:
    """A bare "Name" may be the event's, but a question is better than pooling units."""
    return names_a_unit(heading) or spelling_key(heading) in ("name", "gen")


def _unit_columns(table: Table) -> list[str]:
    return [name for name in table.headings if _may_name_a_unit(name)]


def _labels(table: Table, name: str) -> list[str]:
    return [row.values.get(name) or "" for row in table.rows]


def _keep_one_unit(table: Table, series: str | None) -> None:
    chooser, names = Chooser(series), _unit_columns(table)
    kept = set(
        chooser.rows([(table.headings[name], _labels(table, name)) for name in names], len(table.rows))
    )
    drop_rows(table, {row.number for at, row in enumerate(table.rows) if at not in kept})
    for name in names:
        chooser.require_one(table.headings[name], _labels(table, name))
    chooser.finish()


def _read(file: File, *, icap_mw: float, clock: tzinfo | None, series: str | None) -> Events:
    table = scan_events(file.data, COLUMNS, may_be_open=True, is_label=_may_name_a_unit)
    _keep_one_unit(table, series)
    for number, values in table.rows:
        if values.get("end") and _STILL_OPEN.fullmatch(spelling_key(values["end"])):
            values["end"] = None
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
