"""`screen` on a fleet, as a whole process: against pandas, and at ten times the size.

Run as `python -m benchmarks.screen [FILE]`. With no file it uses `../shared/cases/fleet.csv`,
or else invents a fleet.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from benchmarks.site import verdict
from tests.stack.harness import MANAGE, ROOT

PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1]).to_json(sys.stdout, orient='records')"
HEADER = (
    "seller,resource,technology,zone,delivery_year,icap_mw,ucap_factor,cap_basis,net_eas,block_mw,price\n"
)


@contextmanager
def fleet_file() -> Iterator[Path]:
    given = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "cases" / "fleet.csv"
    if given.exists():
        yield given
        return
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        file.write(HEADER)
        for unit, block in (divmod(row, 10) for row in range(14_000)):
            file.write(
                f"Seller {unit % 150},Unit "
                f"{unit},coal,AEP,2026/2027,250,0.83,default,{unit * 20},25,{block * 11}\n"
            )
        file.flush()
        yield Path(file.name)


def timed(command: list[str]) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed.")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> int:
    with fleet_file() as fleet, tempfile.NamedTemporaryFile("w", suffix=".csv") as tenfold:
        header, *rows = fleet.read_text().splitlines(keepends=True)
        tenfold.writelines([header, *(f"{copy} {row}" for copy in range(10) for row in rows)])  # New sellers.
        tenfold.flush()
        screen = [*MANAGE, "screen", "--format", "json"]
        pairs = [
            (timed([sys.executable, "-c", PANDAS, str(fleet)])[0], timed([*screen, str(fleet)])[0])
            for _ in range(7)
        ]
        large, memory = sorted(timed([*screen, tenfold.name]) for _ in range(3))[1]
    pandas, ours = map(median, zip(*pairs, strict=True))
    print(
        f"{len(rows):,} rows: pandas {pandas:.2f} s; screen {ours:.2f} s. Ten times: {large:.2f} s, "
        f"{memory:.0f} MB (under 1,500)"
    )
    met = [
        verdict("Against pandas", ours / pandas, 3),
        verdict("Ten times the rows", large / ours, 12),
        memory < 1500,
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
