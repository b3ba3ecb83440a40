"""What a simulation is given: the unit's profile and the run's settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, Self

from . import limits
from .checks import BadInput, Checks, as_float

METHODS = ("two_stage", "hourly", "storm")
EXTREMES = ("percentile", "tail_mean")

_TEMPERATURE = (-200, 200)
_RATIO = (0, 2)
# Output over UCAP: station load makes it negative, and a low UCAP factor makes it large.
_LEAST_OUTPUT, _MOST_OUTPUT = -10, 100


@dataclass(frozen=True)
class Range:
    """Temperatures in (low_f, high_f]. Any `outputs` are equally likely, and replace the outage draw."""

    low_f: float | None
    high_f: float | None
    hours: float
    pah_probability: float
    outage_probability: float
    balancing_mean: float | None
    balancing_sd: float | None
    outputs: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check = Checks(self)
        check.number("low_f", *_TEMPERATURE, optional=True)
        check.number("high_f", *_TEMPERATURE, optional=True)
        check.number("hours", 0, 10**9)
        check.number("pah_probability", 0, 1)
        check.number("outage_probability", 0, 1)
        check.number("balancing_mean", *_RATIO, optional=True)
        check.number("balancing_sd", 0, 1, optional=True)
        outputs = tuple(map(as_float, check.items("outputs", object, limits.MAX_OUTPUTS)))
        if not all(_LEAST_OUTPUT <= output <= _MOST_OUTPUT for output in outputs):
            check.refuse("outputs", f"Each must be a number from {_LEAST_OUTPUT} to {_MOST_OUTPUT}.")
        check.finish()
        check.store("outputs", outputs)
        if self.hours.is_integer():
            check.store("hours", int(self.hours))
        if self.bounds[0] >= self.bounds[1]:
            check.refuse("high_f", "Must be above low_f.")
        if self.pah_probability > 0 and self.balancing_mean is None:
            check.refuse("balancing_mean", "Is needed where pah_probability is above 0.")
        check.finish()

    @property
    def bounds(self) -> tuple[float, float]:
        return (
            -math.inf if self.low_f is None else self.low_f,
            math.inf if self.high_f is None else self.high_f,
        )


@dataclass(frozen=True)
class StormHour:
    """One clock hour of a storm; `hours` is the part of it that was assessed."""

    range_index: int
    hours: float
    balancing_ratio: float

    def __post_init__(self) -> None:
        check = Checks(self)
        check.whole("range_index", 0, limits.MAX_RANGES - 1)
        check.number("hours", 0, 1)
        check.number("balancing_ratio", *_RATIO)
        check.finish()


@dataclass(frozen=True)
class Storm:
    start: str
    hours: tuple[StormHour, ...]
    min_f: float
    max_f: float
    end: str | None = None  # A portfolio matches its units' storms by time.

    def __post_init__(self) -> None:
        check = Checks(self)
        for field in ("start",) if self.end is None else ("start", "end"):
            try:
                datetime.fromisoformat(getattr(self, field))
            except (TypeError, ValueError):
                check.refuse(field, "Must be an ISO 8601 time in UTC, such as 2014-01-07T01:00:00+00:00.")
        if not check.items("hours", StormHour, limits.MAX_STORM_HOURS):
            check.refuse("hours", "A storm needs at least one hour.")
        check.number("min_f", *_TEMPERATURE)
        check.number("max_f", *_TEMPERATURE)
        check.finish()
        if self.min_f > self.max_f:
            raise BadInput({"max_f": "Must not be below min_f."})


@dataclass(frozen=True)
class Profile:
    """`covered_years` is the length of the emergency log; without it the storm method is unavailable."""

    ranges: tuple[Range, ...]
    storms: tuple[Storm, ...] = ()
    covered_years: float | None = None

    def __post_init__(self) -> None:
        check = Checks(self)
        ranges = check.items("ranges", Range, limits.MAX_RANGES)
        storms = check.items("storms", Storm, limits.MAX_STORMS)
        check.number("covered_years", 0.0001, 1000, optional=True)
        if not any(row.hours for row in ranges):
            check.refuse("ranges", "At least one temperature range must have hours.")
        if any(a[1] > b[0] for a, b in pairwise(sorted(row.bounds for row in ranges))):
            check.refuse("ranges", "Temperature ranges must not overlap.")
        if sum(len(row.outputs) for row in ranges) > limits.MAX_OUTPUTS:
            check.refuse("ranges", f"Must have at most {limits.MAX_OUTPUTS:,} outputs in all.")
        if sum(len(storm.hours) for storm in storms) > limits.MAX_STORM_HOURS:
            check.refuse("storms", f"Must have at most {limits.MAX_STORM_HOURS:,} hours in all.")
        elif ranges and any(hour.range_index >= len(ranges) for storm in storms for hour in storm.hours):
            check.refuse("storms", "A storm's hour names a temperature range that the profile lacks.")
        check.finish()

    def to_record(self) -> dict[str, Any]:
        return {
            "ranges": [{**vars(row), "outputs": list(row.outputs)} for row in self.ranges],
            "storms": [
                {**vars(storm), "hours": [dict(vars(hour)) for hour in storm.hours]} for storm in self.storms
            ],
            "covered_years": self.covered_years,
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        try:
            ranges = tuple(Range(**row) for row in record["ranges"])
            storms = tuple(
                Storm(**{**storm, "hours": tuple(StormHour(**hour) for hour in storm["hours"])})
                for storm in record.get("storms", ())
            )
        except (KeyError, TypeError) as error:
            raise BadInput({"profile": f"Is not a stored profile ({error!r})."}) from error
        return cls(ranges, storms, record.get("covered_years"))


@dataclass(frozen=True)
class Settings:
    """Rates are $/MWh and the stop-loss is $/MW-year. Bonuses are paid at the charge rate by default."""

    charge_rate: float
    method: str = "two_stage"
    bonus_rate: float | None = None
    stop_loss: float | None = None
    tax_rate: float = 0
    percentile: float = 95
    extreme: str = "percentile"
    risk_cost: float = 0.10
    available_output: float = 1
    rate_days: int = 365
    years: int | None = None
    repeats: int = limits.DEFAULT_REPEATS
    trials: int = limits.DEFAULT_TRIALS
    seed: int = 0

    def __post_init__(self) -> None:
        check = Checks(self)
        check.number("charge_rate", 0, 10**6)
        check.choice("method", METHODS)
        check.number("bonus_rate", 0, 10**6, optional=True)
        check.number("stop_loss", 0, 10**12, optional=True)
        check.number("tax_rate", 0, 1)
        check.number("percentile", 1, 99.99)
        check.choice("extreme", EXTREMES)
        check.number("risk_cost", 0, 1)
        check.number("available_output", 0, _MOST_OUTPUT)
        check.whole("rate_days", 1, 366)
        # One year or one repeat would leave no scatter to take a standard error from.
        check.whole("years", 2, limits.MAX_YEARS, optional=True)
        check.whole("repeats", 2, limits.MAX_REPEATS)
        check.whole("trials", 1, limits.MAX_TRIALS)
        check.whole("seed", 0, limits.MAX_SEED)
        if self.method == "two_stage" and not check.problems.keys() & {"years", "repeats"}:
            outcomes = self.year_count * self.repeats
            if outcomes > limits.MAX_OUTCOMES:
                message = f"Years × repeats must be at most {limits.MAX_OUTCOMES:,}, not {outcomes:,}."
                check.refuse("years", message)
        check.finish()

    @property
    def year_count(self) -> int:
        return self.years or limits.DEFAULT_YEARS[self.method]

    @property
    def paid_bonus_rate(self) -> float:
        return self.charge_rate if self.bonus_rate is None else self.bonus_rate

    @property
    def per_day_after_tax(self) -> float:
        """Turns $/MW-year into an outcome."""
        return (1 - self.tax_rate) / self.rate_days
