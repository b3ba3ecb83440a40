"""When a zone was under an emergency: by temperature range, and as storms."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.times import HOUR, Seconds, moment
from msoc_review.tables.values import quoted
from simulations.engine import Storm, StormHour
from simulations.engine.storm import STORM_GAP_HOURS

from .emergencies import Emergencies
from .events import by_hour, stretches
from .ranges import describe, hours_within, ratio, total_by_range
from .reading import BadHistory, count, span
from .series_table import Floats
from .weather import HOURS_PER_YEAR, Weather


@dataclass(frozen=True, slots=True)
class Exposure:
    probability: Floats
    balancing_mean: Floats
    balancing_sd: Floats
    storms: tuple[Storm, ...]
    covered_years: float


def exposure(
    weather: Weather,
    log: Emergencies,
    areas: Collection[str],
    leave_out: Collection[str],
    *,
    notes: list[str],
    warnings: list[str],
) -> Exposure:
    whole = int(weather.hours[0]) * HOUR, int(weather.hours[-1] + 1) * HOUR
    period = (log.cover[0], log.cover[1]) if log.cover else whole
    if not log.cover:
        warnings.append(
            f"The emergency log is taken to cover the whole weather history, {span(*whole)}. "
            "If it covers less, give its period: emergencies are understated otherwise."
        )
    covered = hours_within(weather, *period)
    if not covered.any():
        raise BadHistory(
            [f"The weather ({span(*whole)}) has no hour in the emergency log's period ({span(*period)})."]
        )
    if (unseen := (covered == 0) & (total_by_range(weather.range_of) > 0)).any():
        warnings.append(
            f"The log's period has no hour in these ranges, so they show no emergencies: {describe(unseen)}."
        )

    chosen = _chosen(log, areas, leave_out, notes)
    starts, ends = log.starts[chosen], log.ends[chosen]
    in_log = _merged_hours(starts, ends)
    starts, ends = starts.clip(*period), ends.clip(*period)
    edges, (active, summed) = stretches(starts, ends, np.ones(len(starts)), log.ratios[chosen])
    on = active > 0
    starts, ends, ratios = edges[:-1][on], edges[1:][on], (summed[on] / active[on]).round(9)
    storm_of = np.concatenate([[0], (starts[1:] - ends[:-1] >= STORM_GAP_HOURS * HOUR).cumsum()])

    owner, hours, shares = by_hour(starts, ends)
    at = weather.locate(hours)
    owner, at, shares = owner[at >= 0], at[at >= 0], shares[at >= 0]
    range_of, ratios = weather.range_of[at], ratios[owner]
    assessed = total_by_range(range_of, shares)
    mean = ratio(total_by_range(range_of, shares * ratios), assessed).round(9)
    variance = ratio(total_by_range(range_of, shares * (ratios - mean[range_of]) ** 2), assessed)
    storms = []
    for number in np.unique(storm_of[owner]):
        its = storm_of[owner] == number
        start = max(starts[owner[its][0]], weather.hours[at[its][0]] * HOUR)
        end = min(ends[owner[its][-1]], (weather.hours[at[its][-1]] + 1) * HOUR)
        storms.append(_storm(weather, start, end, at[its], shares[its], ratios[its]))

    years = float(covered.sum()) / HOURS_PER_YEAR
    notes.append(
        f"{count(assessed.sum(), 'emergency hour')} in {count(len(storms), 'storm')}, "
        f"over {count(years, 'year')}."
    )
    if (lost := in_log - assessed.sum()) > 0.005:
        warnings.append(
            f"Left out, as outside the log's period or the weather: {count(lost, 'emergency hour')}."
        )
    if not storms and in_log:
        warnings.append(
            "The CPQR is 0 only because every emergency of the zone was left out. "
            "Give weather that spans the log, and check the log's period."
        )
    elif not storms:
        warnings.append("No emergency in this history counts for the zone, so the CPQR is 0.")
    probability = np.minimum(ratio(assessed, covered), 1)
    return Exposure(probability, mean, np.sqrt(variance).round(9), tuple(storms), years)


def _chosen(
    log: Emergencies, areas: Collection[str], leave_out: Collection[str], notes: list[str]
) -> Seconds:
    actions = {action: spelling_key(action) for action in log.actions}
    if unknown := [action for action in leave_out if spelling_key(action) not in actions.values()]:
        listed = ", ".join(log.actions[:30])
        raise BadHistory(
            f"The log has no action {quoted(each)} to leave out. It has: {listed}." for each in unknown
        )
    unwanted = set(map(spelling_key, leave_out))
    dropped = [action for action, key in actions.items() if key in unwanted]
    if dropped:
        notes.append(f"Actions left out: {', '.join(dropped)}.")
    wanted = set(map(spelling_key, areas))
    ours = {name for name in set().union(*log.event_areas) if spelling_key(name) in wanted}
    events = zip(log.event_areas, log.event_actions, strict=True)
    return np.flatnonzero([action not in dropped and not ours.isdisjoint(names) for names, action in events])


def _merged_hours(starts: Seconds, ends: Seconds) -> float:
    edges, (active,) = stretches(starts, ends, np.ones(len(starts)))
    return float(np.diff(edges)[active > 0].sum()) / HOUR


def _storm(weather: Weather, start: int, end: int, at: Seconds, shares: Floats, ratios: Floats) -> Storm:
    at, piece_of = np.unique(at, return_inverse=True)
    assessed = np.bincount(piece_of, shares)
    means = np.bincount(piece_of, shares * ratios) / assessed
    hours = map(
        StormHour, weather.range_of[at].tolist(), assessed.round(12).tolist(), means.round(9).tolist()
    )
    temperatures = weather.fahrenheit[at]
    coldest, warmest = float(temperatures.min()), float(temperatures.max())
    return Storm(moment(start).isoformat(), tuple(hours), coldest, warmest, moment(end).isoformat())
