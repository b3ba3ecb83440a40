"""A ready-made profile: one row for each temperature range."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from msoc_review.tables.columns import Column
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import scan_table
from msoc_review.tables.values import parse_fraction, parse_number
from simulations.engine import BadInput, Profile, Range

from .reading import BadHistory, File, Report, read_each
from .storage import Stored

COLUMNS = (
    Column("low_f", parse_number, ("low",), unit="°F"),
    Column("high_f", parse_number, ("high",), unit="°F"),
    Column("hours", partial(parse_number, minimum=0), required=True, unit="hours"),
    Column("pah_probability", parse_fraction, required=True, unit=""),
    Column("outage_probability", parse_fraction, required=True, unit=""),
    Column("balancing_mean", partial(parse_fraction, maximum=Decimal(2)), unit=""),
    Column("balancing_sd", parse_fraction, unit=""),
)


@dataclass(frozen=True, eq=False)
class ProfileFile(Stored):
    KIND = "profile"

    report: Report
    record: dict[str, Any]

    @cached_property
    def profile(self) -> Profile:
        return Profile.from_record(self.record)


def read_profile(files: Sequence[File]) -> ProfileFile:
    if len(files) > 1:
        raise BadHistory([f"A profile is one file, not {len(files):,}."])
    return read_each(files, _read)[0]


def _read(file: File) -> ProfileFile:
    table = scan_table(file.data, COLUMNS)
    ranges = []
    for number, values in table.rows:
        if len(values) < len(COLUMNS):
            continue
        try:
            ranges.append(Range(**values))
        except BadInput as error:
            table.errors.extend(Problem(message, number, name) for name, message in error.problems.items())
        if values["pah_probability"] and values["balancing_sd"] is None:
            table.warnings.append(Problem("The cell is blank, and was read as 0.", number, "balancing_sd"))
    table.raise_errors()
    try:
        profile = Profile(tuple(ranges))
    except BadInput as error:
        raise BadTable(map(Problem, error.problems.values())) from None
    report = Report()
    report.state("Format", ["Profile"])
    report.state("Ranges", [f"{len(ranges):,}"])
    report.state("Hours", [f"{sum(each.hours for each in ranges):,.0f}"])
    report.warn(file.name, table.warnings)
    return ProfileFile(report, profile.to_record())
