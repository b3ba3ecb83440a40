"""`balancing_ratio`: B for the default cap, by the existing method and by the 2018 proposal."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TypeVar

from msoc_review.tables.clocks import parse_clock
from msoc_review.tables.problems import BadTable
from msoc_review.tables.terminal import aligned_lines, printable
from msoc_review.tables.values import BadValue, parse_number, quoted
from offers.analyses.balancing.load import IntervalFile, LoadFile, read_intervals, read_load
from offers.commands import console
from offers.rules import DeliveryYear
from offers.rules.analyses.balancing import balancing_study, shown_coverage
from offers.rules.records import Record
from offers.sheets.spellings import parse_delivery_year

DESCRIPTION = (
    "Work out the balancing ratio for the default cap, by the existing method and the 2018 proposal."
)
T = TypeVar("T")
F = TypeVar("F", LoadFile, IntervalFile)
_YEAR_KEYS = ("delivery_year", "actual_intervals", "estimated_intervals", "mean")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--load", metavar="FILE", type=Path, required=True, help="the RTO's hourly or five-minute MW")
    add("--load-column", metavar="NAME", help="if several columns could be the load")
    add("--load-tz", metavar="ZONE", help="such as UTC, America/New_York or -05:00, if the file has none")
    add("--hour-ending", action="store_true", help="each time marks the end of its reading")
    add("--reserves-mw", metavar="MW", default="0", help="added to each estimated load (default: 0)")
    add("--intervals", metavar="FILE", type=Path, help="start (Eastern) and balancing_ratio of each PAI")
    add(
        "--committed-ucap",
        metavar="YEAR=MW",
        nargs="+",
        action="extend",
        required=True,
        help="for each of three delivery years, as in 2021/2022=160000",
    )
    add("--bra-year", metavar="YEAR", type=int, help="when the BRA is held (default: a year after they end)")
    add("--format", choices=("table", "json"), default="table", help="(default: %(default)s)")


def run(options: argparse.Namespace) -> int:
    errors: list[str] = []

    def parsed(flag: str, parse: Callable[[str], T], text: str) -> T | None:
        try:
            return parse(text)
        except BadValue as error:
            errors.append(f"{flag}: {error}")
            return None

    clock = parsed("--load-tz", parse_clock, options.load_tz) if options.load_tz else None
    load = None
    if not errors:
        reader = partial(read_load, tz=clock, column=options.load_column, hour_ending=options.hour_ending)
        load = _read(reader, options.load)
    intervals = _read(read_intervals, options.intervals) if options.intervals else None
    reserves = parsed("--reserves-mw", partial(parse_number, minimum=0), str(options.reserves_mw))
    committed: dict[DeliveryYear, Decimal] = {}
    for text in options.committed_ucap:
        parsed("--committed-ucap", partial(_add_commitment, committed), text)
    if errors or load is None or reserves is None or (options.intervals and intervals is None):
        _report("error", errors)
        return console.UNUSABLE_INPUT
    try:
        study = balancing_study(
            load, intervals, committed=committed, reserves_mw=reserves, bra_year=options.bra_year
        )
    except ValueError as error:
        _report("error", [str(error)])
        return console.UNUSABLE_INPUT
    _report("warning", study["warnings"])
    return console.write(_as_json(study) if options.format == "json" else _as_table(study))


def _add_commitment(committed: dict[DeliveryYear, Decimal], text: str) -> None:
    name, _, mw = text.partition("=")
    if not mw:
        raise BadValue(f"{quoted(text)} must be a delivery year and its MW, as in 2021/2022=160000.")
    if (year := parse_delivery_year(name)) in committed:
        raise BadValue(f"{year} is given twice.")
    committed[year] = parse_number(mw, above=0)


def _read(reader: Callable[[Path], F], path: Path) -> F | None:
    try:
        file = reader(path)
    except BadTable as error:
        console.refuse(path, error)
        return None
    console.report("warning", path, file.warnings)
    return file


def _report(level: str, messages: list[str]) -> None:
    sys.stderr.writelines(printable(f"{level}: {message}") + "\n" for message in messages)


def _as_json(study: Record) -> Iterator[str]:
    result = {
        "balancing_ratio": study["proposed"],
        "years": [{key: year[key] for key in _YEAR_KEYS} for year in study["years"]],
        "excluded": study["excluded"],
        **{key: study[key] for key in ("existing", "existing_years", "existing_intervals")},
    }
    yield json.dumps(result, indent=2) + "\n"


def _as_table(study: Record) -> Iterator[str]:
    first, *_, last = study["existing_years"]
    pooled = len(study["intervals"])
    methods = [
        ["2018 proposal", _ratio(study["proposed"]), f"{pooled:,}", "The delivery years below"],
        ["Existing", _ratio(study["existing"]), f"{study['existing_intervals']:,}", f"{first} to {last}"],
    ]
    header = ["Method", "Balancing ratio", "Intervals", "Period"]
    yield from aligned_lines(header, methods, right=header[1:3])
    yield "\n"
    header = [
        "Delivery year",
        "Committed MW",
        "Actual intervals",
        "Estimated intervals",
        "Mean",
        "Load given",
    ]
    yield from aligned_lines(header, map(_year_row, study["years"]), right=header[1:])
    if study["excluded"]:
        yield f"\nLoads left out as false spikes: {len(study['excluded']):,}\n\n"
        header = ["Start (Eastern)", "Load MW", "Median MW"]
        yield from aligned_lines(header, map(_spike_row, study["excluded"]), right=header[1:])


def _year_row(year: Record) -> list[str]:
    counts = (f"{year[key]:,.0f}" for key in ("committed_mw", "actual_intervals", "estimated_intervals"))
    coverage = f"{shown_coverage(year['load_coverage']):.1%}"
    return [year["delivery_year"], *counts, _ratio(year["mean"]), coverage]


def _spike_row(spike: Record) -> list[str]:
    start = datetime.fromisoformat(spike["start"]).isoformat(" ", "minutes")
    return [start, f"{spike['load_mw']:,.0f}", f"{spike['median_mw']:,.0f}"]


def _ratio(value: float | None) -> str:
    return "no answer" if value is None else f"{value:.4f}"


def main(argv: list[str]) -> int:
    return console.main("balancing_ratio", DESCRIPTION, add_arguments, run, argv)
