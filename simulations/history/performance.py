"""How a unit performs in each temperature range: its outage rate, or its outputs."""

import numpy as np
from numpy.typing import NDArray

from simulations.engine import Profile

from .events import by_hour, stretches
from .outage_classes import class_name, class_rate
from .outages import Outages
from .output import Output
from .ranges import BOUNDS, describe, hours_within, ratio, total_by_range
from .reading import BadHistory, count, span
from .series_table import Floats
from .weather import EDGES_F, Weather

MIN_HOURS = 100
_MIDDLES_F = np.array([*EDGES_F, EDGES_F[-1] + 5]) - 2.5


def class_rates(weather: Weather, outage_class: str) -> Floats:
    """The curve's mean over each range's hours. A range with none takes the curve at its middle."""
    hours = total_by_range(weather.range_of)
    summed = total_by_range(weather.range_of, class_rate(outage_class, weather.fahrenheit))
    return np.where(hours > 0, ratio(summed, hours), class_rate(outage_class, _MIDDLES_F))


def like_class(profile: Profile, *, notes: list[str]) -> Floats:
    """Each range takes the class profile's row that holds its middle, or else the nearest."""
    rows = [
        min(profile.ranges, key=lambda row: (max(row.bounds[0] - at, at - row.bounds[1], 0), row.bounds))
        for at in _MIDDLES_F
    ]
    notes.append("Outage rates follow the class profile. Emergencies come from the log.")
    return np.array([row.outage_probability for row in rows])


def own_rates(
    weather: Weather, outages: Outages, outage_class: str | None, *, notes: list[str], warnings: list[str]
) -> Floats:
    first, last = outages.cover
    covered = hours_within(weather, first, last)
    if not (covered.any() or outage_class):
        raise BadHistory(
            [f"The weather history has no hour in the outage record's period ({span(first, last)})."]
        )
    edges, (lost,) = stretches(outages.starts.clip(first, last), outages.ends.clip(first, last), outages.lost)
    on = lost > 0
    owner, hours, shares = by_hour(edges[:-1][on], edges[1:][on])
    at = weather.locate(hours)
    equivalent = shares * np.minimum(lost[on], 1)[owner]
    out = total_by_range(weather.range_of[at[at >= 0]], equivalent[at >= 0])
    rates = np.minimum(ratio(out, covered), 1)
    overall = min(float(out.sum() / covered.sum()), 1) if covered.any() else 0
    if covered.any():
        notes.append(
            f"The unit's forced outage rate is {overall:.2%} over {count(round(covered.sum()), 'hour')}."
        )
    else:
        warnings.append(
            "The weather history has no hour in the outage record's period, so the record was not used."
        )
    thin = covered < MIN_HOURS
    if not thin.any():
        return rates
    where = f"where the outage record has under {MIN_HOURS} hours: {describe(thin)}."
    if outage_class:
        notes.append(f"The {class_name(outage_class)} class curve stands in {where}")
        return np.where(thin, class_rates(weather, outage_class), rates)
    warnings.append(
        f"The unit's overall rate stands in {where} That understates outages in extreme weather. "
        "Give an outage class, to use its curve there."
    )
    return np.where(thin, overall, rates)


def outputs_by_range(
    weather: Weather,
    output: Output,
    ucap_mw: float,
    at_risk: NDArray[np.bool_],
    *,
    notes: list[str],
    warnings: list[str],
) -> list[tuple[float, ...]]:
    at = weather.locate(output.hours)
    range_of, shares = weather.range_of[at[at >= 0]], (output.mw[at >= 0] / ucap_mw).round(6)
    if not len(shares):
        raise BadHistory(["The weather history and the output record have no hour in common."])
    notes.append(
        f"Output averages {shares.mean():.1%} of {ucap_mw:,g} MW UCAP over {count(len(shares), 'hour')}."
    )
    if unmatched := int((at < 0).sum()):
        notes.append(f"Output left out for lack of a temperature: {count(unmatched, 'hour')}.")
    hours = total_by_range(range_of)
    if (empty := at_risk & (hours == 0)).any():
        warnings.append(f"The nearest range's output stands in where the record has none: {describe(empty)}.")
    if (thin := at_risk & (hours > 0) & (hours < MIN_HOURS)).any():
        warnings.append(
            f"Output rests on under {MIN_HOURS} hours in ranges with emergencies: {describe(thin)}."
        )
    filled = np.flatnonzero(hours)
    nearest = (filled[np.abs(filled - index).argmin()] for index in range(len(BOUNDS)))
    return [tuple(shares[range_of == index].tolist()) for index in nearest]
