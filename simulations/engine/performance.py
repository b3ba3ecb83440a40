"""The performance models: how a unit's UCAP factor bears on its output and its outages."""

from dataclasses import replace
from decimal import Decimal

from .checks import BadInput, as_float
from .inputs import Profile

PERFORMANCE_MODELS = ("slides", "accredited", "installed")
# MW for each MW of UCAP. Accreditation expects 1, so well above that the assumptions do not fit together.
MOST_LIKELY_OUTPUT = 1.1
SCALED_NOTE = "Outage rates are scaled, so that their mean over assessed hours is 1 − the UCAP factor."


def running_output(model: str, ucap_factor: float | Decimal | None) -> float:
    """`Settings.available_output` under this model."""
    if model not in PERFORMANCE_MODELS:
        raise BadInput({"performance": f"Must be one of {', '.join(PERFORMANCE_MODELS)}."})
    if model == "slides":
        return 1.0
    if ucap_factor is None or not 0 < as_float(ucap_factor) <= 1:
        raise BadInput({"ucap_factor": f"The {model} model needs a UCAP factor, above 0 and at most 1."})
    return float(1 / ucap_factor)


def under_model(profile: Profile, model: str, ucap_factor: float | None) -> Profile:
    """Only `accredited` changes a profile: its outage probability over assessed hours becomes 1 − factor."""
    running_output(model, ucap_factor)
    rates = [
        (row.outage_probability, row.hours * row.pah_probability)
        for row in profile.ranges
        if row.hours and row.pah_probability and not row.outputs
    ]
    if model != "accredited" or not rates:
        return profile
    scale, floor = _scale(rates, 1 - as_float(ucap_factor))
    ranges = (
        row
        if row.outputs
        else replace(row, outage_probability=min(1.0, max(floor, row.outage_probability * scale)))
        for row in profile.ranges
    )
    return replace(profile, ranges=tuple(ranges))


def _scale(rates: list[tuple[float, float]], target: float) -> tuple[float, float]:
    """The multiple that gives the weighted rates this mean, each at most 1; and the least that any may be.

    That is above 0 only if ranges with no outages must take what the others, all at 1, cannot.
    """
    rates = sorted(rates, reverse=True)
    wanted, scale = target * sum(weight for _, weight in rates), 1.0
    for index, (rate, weight) in enumerate(rates):
        rest = rates[index:]
        if not (expected := sum(each * hours for each, hours in rest)):
            return scale, wanted / sum(hours for _, hours in rest)
        scale = min(wanted / expected, 1e300)
        if rate * scale <= 1:
            break
        wanted = max(wanted - weight, 0.0)
    return scale, 0.0


def output_warning(output: float | None) -> str | None:
    if output is None or round(output, 2) <= MOST_LIKELY_OUTPUT:
        return None
    return (
        f"This run expects {output:,.2f} MW in assessed hours for each MW of UCAP, where accreditation "
        "expects about 1. Its output and its UCAP factor do not fit together, so it likely overstates "
        "bonuses and understates CPQR."
    )
