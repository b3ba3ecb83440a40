from datetime import datetime, timedelta
from pathlib import Path

import pytest

from simulations.history import File

SHARED = Path(__file__).parents[4] / "shared"


def published(pattern):
    paths = sorted(SHARED.glob(pattern))
    if not paths:
        pytest.skip("The published data is not beside the repository.")
    return [File(path.name, path.read_bytes()) for path in paths]


def file(*lines):
    return [File("file.csv", "\n".join(lines).encode())]


def hourly(heading, values):
    """From midnight Eastern on 1 January 2020."""
    start = datetime.fromisoformat("2020-01-01T00:00-05:00")
    return file(f"time,{heading}", *(f"{start + timedelta(hours=n)},{v}" for n, v in enumerate(values)))
