"""A clock that can be set, and runs on from there.

`python -m benchmarks.rehearsal.clock MOMENT COMMAND...` is `manage.py COMMAND...` at that moment.
"""

import runpy
import sys
import time
from datetime import UTC, datetime, timedelta

from django.utils import timezone

_ahead = timedelta()


def now() -> datetime:
    return datetime.fromtimestamp(time.time(), UTC) + _ahead


def set_to(moment: datetime) -> None:
    """Call it before Django is set up too, since models keep `timezone.now` as their default."""
    global _ahead
    _ahead += moment - now()
    timezone.now = now


if __name__ == "__main__":
    set_to(datetime.fromisoformat(sys.argv.pop(1)))
    runpy.run_path("manage.py", run_name="__main__")
