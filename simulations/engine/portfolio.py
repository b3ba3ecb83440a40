"""Several units in the same simulated years. They meet the same storms, and each has its own draw in each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from . import storm
from .checks import BadInput, Checks
from .inputs import Profile, Settings
from .limits import MAX_DRAWS, MAX_HOLDINGS
from .result import Result
from .run import check_run
from .sampling import Counts, Floats, Progress, Sample, part
from .summary import summarise

# The settings that describe the simulation. The others, such as the rates, are each unit's own.
SHARED_SETTINGS = ("method", "year_count", "seed", "percentile", "extreme", "risk_cost", "rate_days")
# Each kind of draw has its own streams, so that any unit can be worked out alone and still meet the others.
_COUNT, _YEARS, _FATES = range(3)


@dataclass(frozen=True)
class Holding:
    """MW of one unit. Shares of one machine name it in `unit`, and so fail together."""

    profile: Profile
    settings: Settings
    ucap_mw: float
    unit: str = ""

    def __post_init__(self) -> None:
        check = Checks(self)
        check.number("ucap_mw", 1e-9, 10**6)
        check.finish()


@dataclass(frozen=True)
class PortfolioResult:
    """In $/MW-day UCAP. `whole` is for each MW of the portfolio, and a unit's for each MW of its own."""

    whole: Result
    units: tuple[Result, ...]
    ucap_mw: tuple[float, ...]

    @property
    def summed_premium(self) -> float:
        """The units' risk premiums, each priced alone, for each MW of the portfolio."""
        each = zip(self.ucap_mw, self.units, strict=True)
        return math.fsum(mw * unit.risk_premium for mw, unit in each) / math.fsum(self.ucap_mw)


def check_portfolio(holdings: Sequence[Holding]) -> None:
    if not 1 <= len(holdings) <= MAX_HOLDINGS:
        raise BadInput({"holdings": f"A portfolio has 1 to {MAX_HOLDINGS:,} units, not {len(holdings):,}."})
    for name in SHARED_SETTINGS:
        if len({getattr(each.settings, name) for each in holdings}) > 1:
            raise BadInput({name: f"The units of a portfolio must have the same {name.replace('_', ' ')}."})
    if holdings[0].settings.method != "storm":
        raise BadInput({"method": "A portfolio needs the storm method, in which units meet the same storms."})
    for each in holdings:
        check_run(each.profile, each.settings)
    draws = sum(storm.expected_draws(each.profile, each.settings) for each in holdings)
    if draws > MAX_DRAWS:
        message = f"This portfolio needs about {draws:,.0f} draws, and the limit is {MAX_DRAWS:,}."
        raise BadInput({"years": f"{message} Use fewer years."})


def simulate_portfolio(holdings: Sequence[Holding], progress: Progress | None = None) -> PortfolioResult:
    """The stop-loss holds for each unit, and not for the whole."""
    check_portfolio(holdings)
    progress = progress or (lambda done: None)
    settings, total_mw = holdings[0].settings, math.fsum(each.ucap_mw for each in holdings)
    storm_numbers = _shared_storms(holdings)
    counts = _counts(holdings, storm_numbers)
    whole, units = np.zeros((settings.year_count, 1)), []
    first_share: dict[str, int] = {}
    for index, holding in enumerate(holdings):
        step = part(progress, index / len(holdings), (index + 1) / len(holdings))
        machine = first_share.setdefault(holding.unit, index) if holding.unit else index
        returns = _returns(holding, machine, storm_numbers[index], counts)
        sample = storm.endure(returns, holding.profile, holding.settings, part(step, 0, 0.9))
        whole += sample.outcomes * (holding.ucap_mw / total_mw)
        units.append(summarise(sample, holding.settings, part(step, 0.9, 1)))
    result = summarise(Sample(whole, np.empty(len(whole)), 0), settings, lambda done: None)
    progress(1.0)
    return PortfolioResult(result, tuple(units), tuple(each.ucap_mw for each in holdings))


def _stream(settings: Settings, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(settings.seed, spawn_key=key)))


def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _shared_storms(holdings: Sequence[Holding]) -> list[list[int]]:
    """The number of each unit's storms among the portfolio's. A storm reaches zones at different times."""
    spans = []
    for index, holding in enumerate(holdings):
        for place, each in enumerate(holding.profile.storms):
            start = _moment(each.start)
            end = _moment(each.end) if each.end else start + timedelta(hours=len(each.hours))
            spans.append((start, end, index, place))
    numbers = [[0] * len(each.profile.storms) for each in holdings]
    number, last_end = -1, datetime.min.replace(tzinfo=UTC)
    for start, end, index, place in sorted(spans):
        number += number < 0 or start - last_end >= timedelta(hours=storm.STORM_GAP_HOURS)
        last_end = max(last_end, end)
        numbers[index][place] = number
    return numbers


def _counts(holdings: Sequence[Holding], storm_numbers: list[list[int]]) -> list[dict[float, int]]:
    """How often each shared storm comes back, by how often a unit expects it.

    Units whose weather covers more or less of the log expect it at different rates. Each keeps its own rate,
    and meets the first so many of one sequence of returns.
    """
    rates = sorted({storm.recurrences(each.profile, each.settings) for each in holdings})
    storms = 1 + max((number for numbers in storm_numbers for number in numbers), default=-1)
    steps = _stream(holdings[0].settings, _COUNT).poisson(np.diff(rates, prepend=0), (storms, len(rates)))
    return [dict(zip(rates, row, strict=True)) for row in steps.cumsum(axis=1).tolist()]


def _returns(
    holding: Holding, machine: int, storm_numbers: list[int], counts: list[dict[float, int]]
) -> Iterator[storm.Returns]:
    settings = holding.settings

    def of(place: int, number: int) -> storm.Returns:
        years, fates = _stream(settings, _YEARS, number), _stream(settings, _FATES, machine, place)

        def draw(count: int) -> tuple[Counts, Floats]:
            # One uniform for each year, so that units drawing blocks of different sizes get the same years.
            return (years.random(count) * settings.year_count).astype(np.int64), fates.random(count)

        return storm.Returns(counts[number][storm.recurrences(holding.profile, settings)], draw)

    return (of(place, number) for place, number in enumerate(storm_numbers))
