"""The balancing ratio for the default cap, by the existing method and by PJM's 2018 proposal.

Times are seconds since 1970 in UTC, so that the hour which repeats in autumn is two hours.
"""

from bisect import bisect_left, insort
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal, localcontext
from itertools import islice
from typing import NamedTuple

from offers.rules import units
from offers.rules.analyses.blank import blank_sheet
from offers.rules.calendar import EASTERN
from offers.rules.derivations import StoredStep
from offers.rules.money import ARITHMETIC, ZERO, plain
from offers.rules.records import Record, to_record
from offers.rules.sources import OUR_CHOICE, PJM_2018
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Term, Worksheet, total

INTERVAL = 300
INTERVALS_A_YEAR = 360
_HOUR = 3600
_SPIKE_PERCENT = 15
_SPIKE_WINDOW = 7 * _HOUR
_LEAST_LIKELY_RATIO = Decimal("0.5")  # PJM's summer and winter emergencies have run from 0.7 up.
_ONE = Decimal(1)
_COUNT = "intervals"
_FROM_PAIS = "The file of PAIs"


@dataclass(frozen=True)
class Load:
    mw: Mapping[int, float]  # By the start of each reading.
    seconds: int  # How long a reading lasts: a whole number of intervals.


@dataclass(frozen=True)
class Intervals:
    ratios: Mapping[int, Decimal]  # By the start of each RTO-wide PAI.


class _Year(NamedTuple):
    year: DeliveryYear
    committed: Decimal
    actual: dict[int, Decimal]
    estimated: dict[int, Decimal]
    coverage: float

    @property
    def ratios(self) -> list[Decimal]:
        return [*self.actual.values(), *self.estimated.values()]


def balancing_study(
    load: Load,
    intervals: Intervals | None,
    *,
    committed: Mapping[DeliveryYear, Decimal],
    reserves_mw: Decimal = ZERO,
    bra_year: int | None = None,
) -> Record:
    """Both methods, as JSON data. A method that has no answer gives None, and a warning says why.

    By default the BRA is in the May after the last year's end, as it was in PJM's own examples.
    """
    _check(committed, reserves_mw, bra_year)
    bra_year = bra_year or max(committed).start + 2
    calendar_years = list(range(bra_year - 3, bra_year))
    given = intervals.ratios if intervals else {}
    pais = {start: min(ratio, _ONE) for start, ratio in given.items()}
    recent = {start: pais[start] for start in sorted(pais) if _eastern(start).year in calendar_years}
    spikes = find_spikes(load.mw)
    usable = {start: mw for start, mw in load.mw.items() if start not in spikes}
    with localcontext(ARITHMETIC):
        years = [_fill(year, committed[year], reserves_mw, load, usable, pais) for year in sorted(committed)]
        if not recent and not any(year.ratios for year in years):
            raise ValueError(_no_overlap(load, committed))
        sheet = blank_sheet()
        existing = _existing(sheet, list(recent.values()), calendar_years)
        proposed = _proposed(sheet, years, Decimal(reserves_mw))
        return {
            "proposed": _number(proposed),
            "existing": _number(existing),
            "existing_years": calendar_years,
            "existing_intervals": len(recent),
            "existing_pais": [
                {"start": _eastern(start).isoformat(), "balancing_ratio": _number(ratio)}
                for start, ratio in recent.items()
            ],
            "years": [_year_record(year) for year in years],
            "intervals": [row for year in years for row in _interval_records(year, usable, load.seconds)],
            "excluded": [
                {"start": _eastern(start).isoformat(), "load_mw": load.mw[start], "median_mw": median}
                for start, median in spikes.items()
            ],
            "warnings": [
                *_about_the_years(sorted(committed), bra_year),
                *(warning for year in years for warning in _about_one_year(year)),
                *_about_the_pais(given, years, calendar_years, len(recent)),
            ],
            "steps": [to_record(StoredStep.of(step)) for step in sheet.derivation(proposed).steps],
        }


def find_spikes(mw: Mapping[int, float]) -> dict[int, float]:
    """Each false reading's start, with the median that it was held against. A gap only thins the window."""
    starts = sorted(mw)
    spikes = {}
    window: list[float] = []
    oldest = newest = 0
    for start in starts:
        while newest < len(starts) and starts[newest] <= start + _SPIKE_WINDOW // 2:
            insort(window, mw[starts[newest]])
            newest += 1
        while starts[oldest] < start - _SPIKE_WINDOW // 2:
            del window[bisect_left(window, mw[starts[oldest]])]
            oldest += 1
        median = (window[len(window) // 2] + window[(len(window) - 1) // 2]) / 2
        if mw[start] * 100 > median * (100 + _SPIKE_PERCENT):
            spikes[start] = median
    return spikes


def shown_coverage(share: float) -> float:
    """Rounded down to a tenth of a percent, so that only a whole year reads 100%."""
    return int(share * 1000) / 1000


def bounds(year: DeliveryYear) -> range:
    """The seconds from midnight on 1 June, Eastern time, to the next."""
    return range(*(int(datetime(year.start + on, 6, 1, tzinfo=EASTERN).timestamp()) for on in (0, 1)))


def _check(committed: Mapping[DeliveryYear, Decimal], reserves: Decimal, bra_year: int | None) -> None:
    if not committed:
        raise ValueError("Give the committed UCAP of at least one delivery year.")
    if reserves < 0:
        raise ValueError("Reserves must be at least 0 MW.")
    for year, mw in committed.items():
        if mw <= 0:
            raise ValueError(f"The committed UCAP of {year} must be above 0 MW.")
        if mw <= reserves:
            raise ValueError(f"Reserves must be less than the committed UCAP of {year}, {plain(mw)} MW.")
    if bra_year is not None and not 2000 <= bra_year <= 2101:
        raise ValueError("Give the BRA's year as the calendar year in which it is held, such as 2025.")


def _fill(
    year: DeliveryYear,
    committed: Decimal,
    reserves: Decimal,
    load: Load,
    usable: Mapping[int, float],
    pais: Mapping[int, Decimal],
) -> _Year:
    within = bounds(year)
    actual = {start: ratio for start, ratio in pais.items() if start in within}
    highest = sorted((start for start in usable if start in within), key=lambda at: (-usable[at], at))
    free = (
        (start, usable[reading])
        for reading in highest
        for start in range(reading, reading + load.seconds, INTERVAL)
        if start not in actual
    )
    estimated = {
        start: min((Decimal(str(mw)) + reserves) / committed, _ONE)
        for start, mw in islice(free, max(INTERVALS_A_YEAR - len(actual), 0))
    }
    coverage = sum(start in within for start in load.mw) * load.seconds / len(within)
    return _Year(year, committed, actual, estimated, coverage)


def _existing(sheet: Worksheet, ratios: list[Decimal], years: list[int]) -> Decimal | None:
    span = f"{years[0]} to {years[-1]}"
    count = sheet.given(f"PAIs in {span}", Decimal(len(ratios)), _COUNT, _FROM_PAIS)
    if not ratios:
        return None
    summed = sheet.given(f"Sum of their balancing ratios, {span}", sum(ratios, ZERO), units.RATIO, _FROM_PAIS)
    return sheet.step("Balancing ratio, existing method", summed / count, units.RATIO, PJM_2018).value


def _proposed(sheet: Worksheet, years: list[_Year], reserves_mw: Decimal) -> Decimal | None:
    reserves = sheet.given("Reserves", reserves_mw, "MW", "As given")
    parts: list[tuple[Term, Term]] = []  # A count of intervals, and their mean ratio.
    for year in years:
        if year.actual:
            count = sheet.given(f"PAIs, {year.year}", Decimal(len(year.actual)), _COUNT, _FROM_PAIS)
            mean = _mean(list(year.actual.values()))
            label = f"Mean ratio of the PAIs, {year.year}"
            parts.append((count, sheet.given(label, mean, units.RATIO, _FROM_PAIS)))
        if year.estimated:
            parts.append(_estimate(sheet, year, reserves, reserves_mw))
    label = "Balancing ratio, 2018 proposal"
    if any(len(year.ratios) < INTERVALS_A_YEAR for year in years):
        return sheet.step(label, Term(None, ""), units.RATIO, "A year has too few intervals").value
    pooled = total(count * mean for count, mean in parts) / total(count for count, _ in parts)
    return sheet.step(label, pooled, units.RATIO, f"{PJM_2018}. Pooling the years is {OUR_CHOICE}").value


def _estimate(sheet: Worksheet, year: _Year, reserves: Term, reserves_mw: Decimal) -> tuple[Term, Term]:
    ratios = list(year.estimated.values())
    source = f"The highest loads outside PAIs, to make up {INTERVALS_A_YEAR}"
    count = sheet.given(f"Estimated intervals, {year.year}", Decimal(len(ratios)), _COUNT, source)
    source = "The load file" + (", each load held to committed UCAP less reserves" if _ONE in ratios else "")
    load = sheet.given(
        f"Their mean load, {year.year}", _mean(ratios) * year.committed - reserves_mw, "MW", source
    )
    committed = sheet.given(f"Committed UCAP, {year.year}", year.committed, "MW UCAP", "As given")
    label = f"Mean estimated ratio, {year.year}"
    return count, sheet.step(label, (load + reserves) / committed, units.RATIO, PJM_2018)


def _year_record(year: _Year) -> Record:
    return {
        "delivery_year": str(year.year),
        "committed_mw": float(year.committed),
        "actual_intervals": len(year.actual),
        "estimated_intervals": len(year.estimated),
        "mean": float(_mean(year.ratios)) if year.ratios else None,
        "load_coverage": year.coverage,
    }


def _interval_records(year: _Year, usable: Mapping[int, float], seconds: int) -> list[Record]:
    return [
        {
            "start": _eastern(start).isoformat(),
            "delivery_year": str(year.year),
            "kind": "actual" if start in year.actual else "estimated",
            "load_mw": usable.get(start - start % seconds),
            "balancing_ratio": float(ratio),
        }
        for start, ratio in sorted((year.actual | year.estimated).items())
    ]


def _no_overlap(load: Load, committed: Mapping[DeliveryYear, Decimal]) -> str:
    message = f"There is no load and no PAI in {', '.join(map(str, sorted(committed)))}."
    if not load.mw:
        return message
    return f"{message} The load runs from {_eastern(min(load.mw)).date()} to {_eastern(max(load.mw)).date()}."


def _about_the_years(years: list[DeliveryYear], bra_year: int) -> list[str]:
    warnings = []
    if len(years) != 3 or years[-1].start - years[0].start != 2:
        given = ", ".join(map(str, years))
        warnings.append(f"The proposal takes three consecutive delivery years, but this study has {given}.")
    if bra_year - years[-1].start not in (1, 2):
        warnings.append(f"{years[-1]} is not the last delivery year to end before a BRA in {bra_year}.")
    return warnings


def _about_one_year(year: _Year) -> list[str]:
    warnings = []
    if year.coverage < 1:
        hours = len(bounds(year.year)) // _HOUR
        missing = plain(Decimal(hours * (1 - year.coverage)), most=1)
        effect = "A peak in a gap would be missed."
        if len(year.actual) >= INTERVALS_A_YEAR:
            effect = "The year has enough PAIs, so this changes nothing."
        warnings.append(
            f"The load for {year.year} is incomplete: it lacks {missing} of {hours:,} hours. {effect}"
        )
    if len(year.ratios) < INTERVALS_A_YEAR:
        warnings.append(
            f"The proposal has no answer: {year.year} has only {len(year.ratios)} "
            f"of the {INTERVALS_A_YEAR} intervals that it needs."
        )
    estimates = list(year.estimated.values())
    if held := estimates.count(_ONE):
        warnings.append(
            f"In {year.year}, load and reserves reach the committed UCAP in {held} of the estimated "
            "intervals. Their ratio was held to 1."
        )
    if estimates and max(estimates) < _LEAST_LIKELY_RATIO:
        warnings.append(
            f"No estimated ratio in {year.year} reaches {_LEAST_LIKELY_RATIO}. "
            "Check that the load is the whole RTO's, and that it and the committed UCAP are in MW."
        )
    return warnings


def _about_the_pais(
    given: Mapping[int, Decimal], years: list[_Year], calendar_years: list[int], recent: int
) -> list[str]:
    warnings = []
    if above := sum(ratio > 1 for ratio in given.values()):
        warnings.append(f"The ratio is above 1 in {above:,} of the PAIs, and was held to 1.")
    span = f"{calendar_years[0]} to {calendar_years[-1]}"
    if outside := len(given) - sum(len(year.actual) for year in years):
        warnings.append(f"The proposal leaves out {outside:,} of the PAIs, as outside its delivery years.")
    if not recent:
        warnings.append(
            f"The existing method has no answer: no PAI is given for {span}. "
            "In such a year PJM carried the previous ratio forward."
        )
    elif outside := len(given) - recent:
        warnings.append(f"The existing method leaves out {outside:,} of the PAIs, as outside {span}.")
    return warnings


def _eastern(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, EASTERN)


def _mean(values: list[Decimal]) -> Decimal:
    return sum(values, ZERO) / len(values)


def _number(value: Decimal | None) -> float | None:
    return None if value is None else float(value)
