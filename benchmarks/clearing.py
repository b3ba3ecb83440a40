"""One nested clearing against a sort; `clear` on a fleet against `screen`, and at ten times the size.

Run as `python -m benchmarks.clearing [FILE]`. The fleet is that of `benchmarks.screen`, with every offer put
in the base auction. Each figure is CPU time, and the best of several runs taken in turn.
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

from benchmarks.screen import fleet_file
from benchmarks.site import verdict
from offers.parameters import shipped
from offers.rules import DeliveryYear
from offers.rules.clearing.areas import Tree, market_of
from offers.rules.clearing.solver import clear
from tests.stack.harness import MANAGE

BLOCKS = 14_000


def one_clearing() -> bool:
    tree, draw = Tree(market_of(shipped(), DeliveryYear(2026)).areas), np.random.default_rng(1)
    places, mw = draw.integers(len(tree), size=BLOCKS), draw.uniform(1, 35, BLOCKS)
    prices = np.where(draw.random(BLOCKS) < 0.25, 0, draw.uniform(0, 500, BLOCKS).round(2))
    jobs = (
        lambda: clear(tree, places, mw, prices),
        lambda: mw[prices.argsort()].cumsum(),
        lambda: (np.sort(prices), mw.sum()),
    )
    runs = [[timeit.timeit(job, number=50, timer=time.process_time) / 50 for job in jobs] for _ in range(15)]
    ours, curve, apart = np.min(runs, axis=0) * 1000
    paid = clear(tree, places, mw, prices).prices
    constrained = np.count_nonzero(paid[1:] > paid[tree.parents[1:]])
    print(
        f"{BLOCKS:,} blocks in {len(tree)} areas, {constrained} constrained: {ours:.2f} ms. Sorting them by "
        f"price and summing their MW in that order: {curve:.2f} ms. Prices and MW apart: {apart:.3f} ms "
        f"({ours / apart:.1f}×)"
    )
    return verdict("One clearing", ours / curve, 10)


def timed(name: str, path: Path) -> tuple[float, float]:
    """CPU seconds of the whole process, and its peak megabytes."""
    command = [*MANAGE, name, str(path), "--format", "json"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> int:
    met = [one_clearing()]
    with fleet_file() as given, tempfile.TemporaryDirectory() as folder:
        text = given.read_text().replace(",IA3,", ",BRA,").replace(",bra_price,", ",default,")
        header, *rows = text.splitlines(keepends=True)
        fleet, tenfold = Path(folder, "fleet.csv"), Path(folder, "tenfold.csv")
        fleet.write_text(text)
        tenfold.write_text(header + "".join(f"{copy} {row}" for copy in range(10) for row in rows))
        runs, larger = [], []
        for _ in range(3):
            runs += [(timed("screen", fleet)[0], *timed("clear", fleet)) for _ in range(3)]
            larger.append(timed("clear", tenfold))
    screen, ours, memory = np.min(runs, axis=0)
    large, peak = min(seconds for seconds, _ in larger), max(megabytes for _, megabytes in larger)
    print(
        f"{len(rows):,} rows: screen {screen:.2f} s; clear {ours:.2f} s, {memory:.0f} MB. "
        f"Ten times: {large:.2f} s, {peak:.0f} MB (under 1,500)"
    )
    met += [verdict("Against screen", ours / screen, 3), verdict("Ten times the offers", large / ours, 15)]
    return 0 if all(met) and peak < 1500 else 1


if __name__ == "__main__":
    sys.exit(main())
