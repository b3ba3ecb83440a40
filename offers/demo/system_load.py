"""Invented RTO load and PAIs for the demo. A year's load is the same whichever years come with it."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.times import HOUR, Seconds, moment
from msoc_review.tables.writing import csv_bytes
from offers.rules import DeliveryYear
from offers.rules.analyses.balancing import INTERVAL, bounds
from simulations.history.series_table import Floats

_SEED = 2018
_BASE_MW = 84_000
_COMMITTED_MW = 165_000
_RESERVES_MW = 3_000
_SPIKES_A_YEAR = 2
# The months in which an emergency falls at the peak, and its intervals: 216 in all, as in PJM's example.
_EMERGENCIES = (((6, 7, 8), 81), ((12, 1, 2), 135))


def load_csv(years: Sequence[DeliveryYear]) -> bytes:
    """Hourly, in UTC, each stamp at the beginning of its hour."""
    rows = []
    for year in sorted(set(years)):
        starts, mw = _load(year)
        rng = np.random.default_rng([_SEED, year.start, 1])
        mw[rng.choice(len(mw), _SPIKES_A_YEAR, replace=False)] *= rng.uniform(2, 3, _SPIKES_A_YEAR)
        rows += [(f"{moment(at):%Y-%m-%d %H:%M}", round(each)) for at, each in zip(starts, mw, strict=True)]
    return csv_bytes(["hour beginning (UTC)", "load_mw"], rows)


def intervals_csv(years: Sequence[DeliveryYear]) -> bytes:
    """A summer and a winter emergency in the middle year, in Eastern time."""
    starts, mw = _load(sorted(years)[len(years) // 2])
    months = np.array([moment(at, EASTERN).month for at in starts])
    rows = []
    for season, length in _EMERGENCIES:
        peak = starts[np.where(np.isin(months, season), mw, 0).argmax()]
        for at in peak + INTERVAL * (np.arange(length) - length // 2):
            ratio = (np.interp(at, starts + HOUR // 2, mw) + _RESERVES_MW) / _COMMITTED_MW
            rows.append((f"{moment(at, EASTERN):%Y-%m-%d %H:%M}", Decimal(f"{ratio:.4f}")))
    return csv_bytes(["start", "balancing_ratio"], rows)


def _load(year: DeliveryYear) -> tuple[Seconds, Floats]:
    """A daily cycle, with cooling and heating on top as spells of weather come and go."""
    rng = np.random.default_rng([_SEED, year.start, 0])
    starts = np.array(bounds(year)[::HOUR], dtype=np.int64)
    days = (starts - starts[0]) / (24 * HOUR)
    spells = np.interp(days, np.arange(0, 370, 3), rng.standard_normal(124))
    afternoon = np.cos(2 * np.pi * (days - 17 / 24))
    warmth = np.cos(2 * np.pi * (days - 50) / 365) + 0.2 * spells + 0.2 * afternoon
    cooling, heating = np.maximum(warmth - 0.3, 0), np.maximum(-warmth - 0.3, 0)
    usual = _BASE_MW * (1 + 0.1 * afternoon) + rng.normal(0, 400, len(starts))
    summer_peak, winter_peak = rng.uniform(147_000, 153_000), rng.uniform(128_000, 136_000)
    for need, peak in ((cooling, summer_peak), (heating, winter_peak)):
        usual += need * ((peak - usual[need > 0]) / need[need > 0]).min()
    return starts, usual
