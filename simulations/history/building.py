"""Histories to a profile."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from msoc_review.tables.values import quoted
from simulations.engine import BadInput, Profile, Range

from .emergencies import Emergencies
from .exposure import exposure
from .outage_classes import OUTAGE_CLASSES, class_name
from .outages import Outages
from .output import Output
from .performance import class_rates, like_class, outputs_by_range, own_rates
from .ranges import BOUNDS, total_by_range
from .reading import BadHistory
from .weather import Weather

HISTORY_WARNING = (
    "The market monitor warns that past years overstate both emergencies and outages. Since July 2023, "
    "load management alone, or an event in one or two zones, no longer triggers an assessment. "
    "Every row of the log counts here unless its action is left out."
)
_OUTPUT_OVER_UCAP = (-10, 100)


class Built(NamedTuple):
    profile: Profile
    notes: list[str]
    warnings: list[str]


def build_profile(
    weather: Weather,
    emergencies: Emergencies,
    *,
    areas: Collection[str],
    outage_class: str | None = None,
    outages: Outages | None = None,
    output: Output | None = None,
    ucap_mw: float | None = None,
    leave_out: Collection[str] = (),
    class_profile: Profile | None = None,
) -> Built:
    """`areas` are the names of every area that holds the unit. Raises `BadHistory`.

    A `class_profile` stands in for the unit's record. Only its outage rates are used.
    """
    if not class_profile:
        _check_unit(outage_class, outages, output, ucap_mw)
    notes: list[str] = []
    warnings: list[str] = []
    try:
        risk = exposure(weather, emergencies, areas, leave_out, notes=notes, warnings=warnings)
        at_risk = risk.probability > 0
        rates = np.zeros(len(BOUNDS))
        outputs: list[tuple[float, ...]] = [()] * len(BOUNDS)
        if class_profile:
            rates = like_class(class_profile, notes=notes)
        elif output and ucap_mw:
            outputs = outputs_by_range(weather, output, ucap_mw, at_risk, notes=notes, warnings=warnings)
        elif outages:
            rates = own_rates(weather, outages, outage_class, notes=notes, warnings=warnings)
        elif outage_class:
            rates = class_rates(weather, outage_class)
            notes.append(f"Outage rates follow the {class_name(outage_class)} class curve in every range.")
        hours = total_by_range(weather.range_of)
        ranges = tuple(
            Range(
                *(low, high, hours[index], risk.probability[index], rates[index]),
                risk.balancing_mean[index] if at_risk[index] else None,
                risk.balancing_sd[index] if at_risk[index] else None,
                outputs[index],
            )
            for index, (low, high) in enumerate(BOUNDS)
        )
        return Built(Profile(ranges, risk.storms, risk.covered_years), notes, warnings)
    except BadInput as error:
        raise BadHistory([f"These histories make no usable profile. {error}"]) from None


def _check_unit(
    outage_class: str | None, outages: Outages | None, output: Output | None, ucap_mw: float | None
) -> None:
    problems = []
    if outage_class and outage_class not in OUTAGE_CLASSES:
        problems.append(
            f"{quoted(outage_class)} is not an outage class. Use one of: {', '.join(OUTAGE_CLASSES)}."
        )
    if not (outage_class or outages or output):
        problems.append("Give an outage class, an outage record or an output record.")
    if output and outages:
        problems.append("Give an outage record or an output record, not both.")
    if output and not (ucap_mw and 0 < ucap_mw < math.inf):
        problems.append("An output record needs the unit's UCAP, above 0 MW.")
    elif output and ucap_mw:
        low, high = output.mw.min(), output.mw.max()
        if low < _OUTPUT_OVER_UCAP[0] * ucap_mw or high > _OUTPUT_OVER_UCAP[1] * ucap_mw:
            problems.append(
                f"Output of {low:,g} to {high:,g} MW does not fit a UCAP of {ucap_mw:,g} MW. Check both."
            )
    if problems:
        raise BadHistory(problems)
