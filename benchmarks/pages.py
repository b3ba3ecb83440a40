"""The reviewer's main pages with 1,400 resources, and then with 14,000.

Run as `python -m benchmarks.pages [--database-url URL]`. Every resource has an offer of ten blocks that
waits for review, which is the queue at its longest. The overview is timed with its chart.
"""

import sys
from statistics import median
from timeit import repeat
from typing import Any, NamedTuple

from benchmarks.site import installation, open_auction, services_from_arguments, staff, verdict

SIZES = (1_400, 14_000)


class Timing(NamedTuple):
    seconds: float
    queries: int


def _time(client: Any, urls: list[str], times: int) -> Timing:
    from django.db import connection, reset_queries
    from django.test.utils import CaptureQueriesContext

    def load() -> None:
        for url in urls:
            if (status := client.get(url).status_code) != 200:
                sys.exit(f"{url} gave {status}.")

    load()
    seconds = median(repeat(load, number=1, repeat=times))
    queries = 0
    for url in urls:
        reset_queries()
        with CaptureQueriesContext(connection) as made:
            client.get(url)
        queries += len(made)
    return Timing(seconds, queries)


def main() -> int:
    with installation(**services_from_arguments(__doc__)):
        from django.db import connection
        from django.test import Client

        from benchmarks.filings import add_cases, sellers_with_analysts, submit_offers

        analysts, auction, client = (
            sellers_with_analysts(150),
            open_auction(),
            Client(SERVER_NAME="localhost"),
        )
        client.force_login(staff()[1])
        timings = []
        for size in SIZES:
            added = add_cases(auction, list(analysts), size - auction.cases.count())
            submit_offers(added, next(iter(analysts.values())))
            if connection.vendor == "postgresql":  # As autovacuum would have, over the weeks of filing.
                connection.cursor().execute("VACUUM ANALYZE")
            overview = auction.get_absolute_url()
            pages = {
                "Queue": ["/queue/"],
                "Queue of one auction": [f"/queue/?auction={auction.pk}"],
                "Case": [auction.cases.earliest("pk").get_absolute_url()],
                "Overview": [overview],
                "Overview with its chart": [overview, f"{overview}supply.svg"],
            }
            timings.append({name: _time(client, urls, 41) for name, urls in pages.items()})
    met = True
    for (name, small), large in zip(timings[0].items(), timings[1].values(), strict=True):
        print(f"{name}: {small.seconds * 1000:.0f} ms and {small.queries} queries, then ", end="")
        print(f"{large.seconds * 1000:.0f} ms and {large.queries}")
        met &= verdict("  Ten times the resources", large.seconds / small.seconds, 2)
        met &= small.queries == large.queries
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
