"""A column of dates. One cell cannot tell 3 April from March 4, so the column settles it."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, tzinfo

from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import Row
from msoc_review.tables.stamps import Stamp, parse_stamp
from msoc_review.tables.values import BadValue, quoted

_ISO = "Write dates as 2027-01-31."


def parse_day(text: str) -> Stamp:
    """`settle_days` finishes the job."""
    if (stamp := parse_stamp(text)) is None:
        raise BadValue(f"{quoted(text)} is not a date. {_ISO}")
    return stamp


def _day(seconds: int, offset: int | None, clock: tzinfo) -> date:
    return datetime.fromtimestamp(seconds - (offset or 0), UTC if offset is None else clock).date()


def settle_days(rows: Sequence[Row], column: str, clock: tzinfo) -> tuple[list[Problem], list[Problem]]:
    """Replaces each stamp by its date, on `clock` if it states an offset. Returns errors and warnings."""
    stamps: list[tuple[Row, Stamp]] = [(row, row.values[column]) for row in rows if row.values.get(column)]
    day_first = next((row for row, stamp in stamps if stamp.month_first is None), None)
    errors = []
    for row, stamp in stamps:
        seconds = stamp.day_first if day_first else stamp.month_first
        if seconds is not None:
            row.values[column] = _day(seconds, stamp.offset, clock)
        elif day_first:
            del row.values[column]
            message = f"This orders day and month unlike row {day_first.number}. {_ISO}"
            errors.append(Problem(message, row.number, column))
    return errors, [] if day_first else list(_doubts(stamps, column))


def _doubts(stamps: Sequence[tuple[Row, Stamp]], column: str) -> Iterator[Problem]:
    doubtful = [row for row, stamp in stamps if stamp.month_first != stamp.day_first]
    if doubtful and all(stamp.day_first is not None for _, stamp in stamps):
        read = doubtful[0].values[column]
        message = f"No row tells day from month, so the month was read first: this is {read:%B} {read.day}."
        yield Problem(message, doubtful[0].number, column)
