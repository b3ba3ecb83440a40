"""The 2030/2031 base auction from a late start to its final report, by pages and commands alone.

Run as `python -m benchmarks.rehearsal [--database-url URL]`. It runs a small auction with the same requests
first, to show that the staff take no more steps in the large one.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.rehearsal.auction import Outcome, Rehearsal
from benchmarks.rehearsal.fleet import fleet
from benchmarks.rehearsal.office import empty_site
from benchmarks.site import verdict

_MOST_FAULTS = 40


def _rehearse(size: int, sellers: int, options: argparse.Namespace) -> Outcome:
    print(f"{size:,} resources, {sellers} sellers, {options.requests} requests", flush=True)
    with empty_site(options.database_url, makes_pdfs=not options.no_pdfs) as office:
        rehearsal = Rehearsal(office, fleet(size, sellers, options.requests), options.keep)
        outcome = rehearsal.run(partial(print, " ", flush=True))
    for name, count in outcome.counts.items():
        print(f"  {name}: {count}")
    print(f"  {outcome.checked:,} exported rows checked, {len(outcome.faults):,} faults")
    for fault in outcome.faults[:_MOST_FAULTS]:
        print(f"    {fault}")
    sys.stdout.flush()
    return outcome


def _apart(size: int, sellers: int, options: argparse.Namespace) -> Outcome:
    """Django takes its settings once in a process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_rehearse, size, sellers, options).result()


def _is_quick(outcome: Outcome) -> bool:
    load, screen = outcome.load, outcome.screen
    for name, cost in (("import_sheet", load), ("screen", screen)):
        print(f"{name}: {cost.wall:.2f} s, and {cost.cpu:.2f} s of CPU time")
    print("; ".join(f"{name}: {seconds:.2f} s" for name, seconds in outcome.pages.items()))
    print(
        f"The upload page {'leaves the work to' if outcome.left_to_the_worker else 'DID NOT USE'} the worker"
    )
    met = [
        verdict("Loading against screen, by the clock", load.wall / screen.wall, 5),
        verdict("Loading against screen, in CPU time", load.cpu / screen.cpu, 5),
    ]
    return all(met) and outcome.left_to_the_worker


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", default="", help="A PostgreSQL server, for a throwaway database.")
    parser.add_argument("--resources", type=int, default=1400)
    parser.add_argument("--sellers", type=int, default=150)
    parser.add_argument("--requests", type=int, default=80)
    parser.add_argument("--small", type=int, default=200, help="Resources in the small auction; 0 for none.")
    parser.add_argument("--keep", type=Path, help="A folder for the report.")
    parser.add_argument("--no-pdfs", action="store_true", help="Issue letters, but make no PDF of them.")
    options = parser.parse_args()
    small = _apart(options.small, min(20, options.sellers), options) if options.small else None
    large = _apart(options.resources, options.sellers, options)
    met = _is_quick(large) and not large.faults
    if small:
        is_flat = small.steps == large.steps
        totals = f"{small.steps.total()} and {large.steps.total()}"
        print(f"Steps by staff: {totals} (the same in every part) {'met' if is_flat else 'MISSED'}")
        met = met and is_flat and not small.faults
    return 0 if met else 1
