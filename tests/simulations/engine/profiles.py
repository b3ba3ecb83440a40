"""Profiles for the engine's tests and benchmark."""

from dataclasses import replace

from simulations.engine import Profile, Range, Storm, StormHour

RATE = 3366.27

# The reference case: Philadelphia's hours in 5 °F ranges, with invented emergencies.
_EDGES = [None, *range(10, 95, 5), None]
_HOURS = [505, 856, 1820, 3719, 7602, 10903, 11304, 12344, 11681]
_HOURS += [11577, 11855, 12259, 14087, 14869, 11255, 7391, 3628, 1361]
_EMERGENCIES = {  # assessment and outage probabilities, and the ratio's mean and sd
    0: (0.12, 0.1744, 0.783, 0.035),
    1: (0.03, 0.1133, 0.78, 0.03),
    2: (0.004, 0.079, 0.77, 0.02),
    16: (0.004, 0.0426, 0.91, 0.02),
    17: (0.045, 0.0582, 0.935, 0.018),
}
REFERENCE = Profile(
    tuple(
        Range(_EDGES[index], _EDGES[index + 1], hours, *_EMERGENCIES.get(index, (0, 0.03, None, None)))
        for index, hours in enumerate(_HOURS)
    )
)


def storm(*hours):
    return Storm("2014-01-07T01:00:00+00:00", tuple(StormHour(*hour) for hour in hours), 4, 18)


THERMAL = replace(
    REFERENCE,
    storms=(
        storm(*[(0, 1, 0.8)] * 9, (1, 0.5, 0.76), (2, 1, 0.7)),
        storm((1, 1, 0.78), (1, 0.25, 0.81)),
        storm(*[(17, 1, 0.94)] * 4, (16, 0.75, 0.9)),
    ),
    covered_years=2.5,
)
WIND = replace(
    THERMAL,
    ranges=tuple(
        replace(row, outputs=(2.1, 0, 0.3, 0.85, 1.4) if index < 9 else (0.6, 0, 1.2))
        for index, row in enumerate(THERMAL.ranges)
    ),
)
