"""Times that a spreadsheet has reshaped, in ways that only the order of the readings shows."""

from dataclasses import replace

import numpy as np

from msoc_review.tables.stamps import DAY
from msoc_review.tables.times import HOUR, Times


def as_meant(times: Times) -> Times:
    return _with_late_midnights(_undrifted(times))


def _undrifted(times: Times) -> Times:
    """A spreadsheet that adds an hour row by row falls just short, and then writes 13:59 for 14:00."""
    past = times.wall % HOUR
    short = past == HOUR - 60
    if not short.any() or short.all() or past[~short].any():
        return times
    wall = times.wall + 60 * short
    if len(np.unique(wall // HOUR)) <= len(np.unique(times.wall // HOUR)):
        return times
    warning = times.cells[int(short.argmax())].problem("and others at 59 minutes were read as the next hour.")
    return replace(times, wall=wall, warnings=[*times.warnings, warning])


def _with_late_midnights(times: Times) -> Times:
    """Shown as h:mm, 24:00 becomes 0:00 and keeps its date. Read as written, it would be a day early."""
    order = -1 if np.sign(np.diff(times.wall)).sum() < 0 and len(times.wall) > 2 else 1
    wall = times.wall[::order]
    since = DAY + np.diff(wall, prepend=wall[0] - DAY)
    until = np.diff(wall, append=wall[-1])
    # Not if the next reading follows on from it: a second series then begins at that midnight.
    late = ((wall % DAY == 0) & (since > 0) & (since <= HOUR) & ~((until > 0) & (until <= HOUR)))[::order]
    if not late.any():
        return times
    warning = times.cells[int(late.argmax())].problem("follows its day's last hour, so it was read as 24:00.")
    numbers = None if times.hour_numbers is None else times.hour_numbers + 24 * late
    return replace(
        times, wall=times.wall + DAY * late, hour_numbers=numbers, warnings=[*times.warnings, warning]
    )
