"""Ten invented years for the demo and tests. Files made with one seed share their weather."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.times import HOUR, Seconds

from .events import cover_seconds
from .outage_classes import class_rate
from .reading import File
from .series_table import Floats

COVER = (date(2014, 1, 1), date(2023, 12, 31))

_HOURS = np.arange(*(seconds // HOUR for seconds in cover_seconds(COVER, EASTERN)))
_WINTER = np.cos(2 * np.pi * (_HOURS / 24 - 20) / 365.25)  # 1 on 21 January.
_AFTERNOON = np.cos(2 * np.pi * (_HOURS - 20) / 24)  # 1 at 20:00 UTC.
_COLD_STORMS, _HOT_STORMS = 5, 4
_MEAN_OUTAGE_HOURS = 20


def weather(seed: int) -> File:
    rows = map("{},{:.1f}".format, _stamps(_HOURS * HOUR), _fahrenheit(seed).tolist())
    return _file("weather", "time (UTC),temp_f", rows)


def emergencies(seed: int) -> File:
    rng, fahrenheit = np.random.default_rng([seed, 1]), _fahrenheit(seed)
    events = []
    for coldness, storms, ratio in ((-fahrenheit, _COLD_STORMS, 0.8), (fahrenheit.copy(), _HOT_STORMS, 0.92)):
        for rank in range(storms):
            peak = int(coldness[48:-48].argmax()) + 48
            coldness[max(peak - 720, 0) : peak + 720] = -np.inf
            area = "MAAC DOM" if rank % 3 == 2 else "RTO"
            for day in (0, 1, -1)[: max(3 - rank, 1)]:
                start = (_HOURS[peak] + 24 * day - 3) * HOUR + 300 * int(rng.integers(12))
                end = start + 300 * int(rng.integers(48, 110))
                level = f"{rng.normal(ratio, 0.02):.3f}"
                events.append((start, end, area, "maximum emergency generation", level))
                events.append((start - HOUR, end - HOUR, area, "load management", level))
    return _file("emergencies", "start (UTC),end (UTC),area,action,balancing_ratio", _event_rows(events))


def outages(seed: int, icap_mw: float) -> File:
    rng = np.random.default_rng([seed, 2])
    chance = class_rate("combustion_turbine", _fahrenheit(seed)) / _MEAN_OUTAGE_HOURS
    events, free_from = [], 0
    for hour in _HOURS[:-500][rng.random(len(_HOURS) - 500) < chance[:-500]].tolist():
        if hour >= free_from:
            free_from = hour + 1 + min(int(rng.exponential(_MEAN_OUTAGE_HOURS)), 400)
            kind = str(rng.choice(["U1", "U1", "U2", "SF", "D1", "MO"]))
            available = icap_mw * rng.uniform(0.4, 0.8) if kind == "D1" else 0
            events.append((hour * HOUR, free_from * HOUR, kind, f"{available:.3f}"))
    return _file("outages", "start (UTC),end (UTC),type,available_mw", _event_rows(events))


def output(seed: int, icap_mw: float) -> File:
    """A wind farm, which does best in winter and at night."""
    wind = 6.8 + 1.3 * _WINTER - 0.4 * _AFTERNOON + 2.8 * _spells(np.random.default_rng([seed, 3]), 14)
    return _output_file(icap_mw * np.clip((wind - 3) / 9, 0, 1) ** 2)


def solar_output(seed: int, icap_mw: float) -> File:
    sun = np.cos(2 * np.pi * (_HOURS - 17) / 24) - 0.3 * _WINTER  # Highest at 17:00 UTC.
    clear_sky = 0.75 + 0.2 * _spells(np.random.default_rng([seed, 4]), 10)
    return _output_file(icap_mw * np.clip(sun, 0, 1) * np.clip(clear_sky, 0, 1))


def _output_file(mw: Floats) -> File:
    return _file(
        "output", "time (UTC),output_mw", map("{},{:.2f}".format, _stamps(_HOURS * HOUR), mw.tolist())
    )


@lru_cache(maxsize=2)
def _fahrenheit(seed: int) -> Floats:
    spells = _spells(np.random.default_rng([seed, 0]), 60)
    temperatures: Floats = 54 - 22 * _WINTER + 7 * _AFTERNOON + (7 + 2 * _WINTER) * spells
    return temperatures.round(1)


def _spells(rng: np.random.Generator, hours: int) -> Floats:
    """Standard normal noise that persists for about this many hours."""
    memory = np.exp(-np.arange(5 * hours) / hours)
    noise = rng.standard_normal(len(_HOURS) + len(memory) - 1)
    return np.convolve(noise, memory / np.linalg.norm(memory), "valid").astype(np.float64)


def _stamps(seconds: Seconds) -> list[str]:
    return list(np.datetime_as_string(seconds.astype("datetime64[s]"), unit="m").tolist())


def _event_rows(events: Iterable[tuple[int, int, *tuple[str, ...]]]) -> list[str]:
    return [",".join([*_stamps(np.array([start, end])), *rest]) for start, end, *rest in sorted(events)]


def _file(kind: str, header: str, rows: Iterable[str]) -> File:
    return File(f"synthetic_{kind}.csv", "\n".join([header, *rows, ""]).encode())
