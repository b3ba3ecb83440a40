"""SIGKILL for each process, in the middle of a bulk import, a round of notices and a clearing.

Run as `python -m benchmarks.kills [--database-url URL --redis-url URL | --private-servers]`. The work is
held at a known step while the process is killed. Then it must finish, stored whole and once, and `verify`
must pass.
"""

import argparse
import io
import sys
import tempfile
import time
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

from benchmarks.servers import private_servers
from benchmarks.site import services_in, services_parser
from tests.stack.killing.trials import CHILDREN, LEAST_RESOURCES, trials_on
from tests.stack.killing.work import MOMENTS
from tests.stack.postgresql import scratch_database
from tests.stack.sites import Site

# The supervisor is last: a new one has no count of deaths to back off from.
VICTIMS = ("holder", *CHILDREN, "redis", "postgresql", "supervisor")


def _options() -> argparse.Namespace:
    parser = services_parser(__doc__)
    parser.add_argument(
        "--private-servers",
        action="store_true",
        help="Start a PostgreSQL and a Redis, and kill them too. Those named by a URL are never killed.",
    )
    parser.add_argument("--during", nargs="+", choices=MOMENTS, default=list(MOMENTS))
    parser.add_argument(
        "--kill", nargs="+", choices=VICTIMS, default=VICTIMS, help="`holder` is the very process at work."
    )
    parser.add_argument("--sellers", type=int, default=4, help="Each has 20 resources. At least 4.")
    parser.add_argument(
        "--patient", action="store_true", help="Sit out the sweeps and silences: minutes for each kill."
    )
    options = parser.parse_args()
    if options.private_servers and (options.database_url or options.redis_url):
        parser.error("--private-servers takes the place of --database-url and --redis-url.")
    if options.sellers * 20 < LEAST_RESOURCES:
        parser.error("--sellers must be at least 4.")
    return options


def main() -> int:
    options, report, log = _options(), sys.stdout, io.StringIO()
    kills = faulty = 0
    with ExitStack() as held:
        env, servers = services_in(options), {}
        if options.private_servers:
            servers = held.enter_context(private_servers())
            env = {"DATABASE_URL": servers["postgresql"].url, "REDIS_URL": servers["redis"].url}
        if env["DATABASE_URL"]:
            env["DATABASE_URL"] = held.enter_context(scratch_database(env["DATABASE_URL"]))
        absent = {"redis", "postgresql"} - servers.keys() | ({"broker"} if env["REDIS_URL"] else set())
        site = Site(Path(held.enter_context(tempfile.TemporaryDirectory(prefix="msoc-bench-"))), env)
        held.push(lambda error, *details: (error or faulty) and print(log.getvalue(), file=sys.stderr))
        held.enter_context(redirect_stdout(log))  # Each stack prints its log as it stops.
        size = {"sellers": options.sellers, "resources": options.sellers * 20}
        trials = held.enter_context(trials_on(site, servers=servers, patient=options.patient, **size))
        for moment in options.during:
            for victim in (each for each in options.kill if each not in absent):
                began = time.monotonic()
                faults, repeated = trials.run(moment, victim)
                seconds = time.monotonic() - began
                kills, faulty = kills + 1, faulty + bool(faults)
                said = "; ".join(faults) or "whole, once" + (
                    f"; emails repeated: {repeated}" * bool(repeated)
                )
                print(f"{moment:<13} {victim:<12} {seconds:4.0f} s  {said}", file=report, flush=True)
            faults = trials.verify()  # Once is enough: nothing mends a chain or a file.
            faulty += bool(faults)
            print(f"{moment:<13} verify: {'; '.join(faults) or 'passes'}", file=report, flush=True)
    print(f"{kills} kills, {faulty} with a fault.")
    return 1 if faulty or not kills else 0


if __name__ == "__main__":
    sys.exit(main())
