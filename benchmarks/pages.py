"""The reviewer's main pages with 1,400 resources and with 14,000.

Run as `python -m benchmarks.pages [--database-url URL]`. Every resource has an offer of ten blocks that
waits for review, which is the queue at its longest. Two installations take turns, request by request, so
that a change in the machine's speed reaches both.
"""

import multiprocessing
import sys
import time
from multiprocessing.connection import Connection
from statistics import median
from typing import Any

from benchmarks.site import installation, open_auction, services_from_arguments, staff, verdict

SIZES, ROUNDS = (1_400, 14_000), 31
REDRAWN = "The overview's chart, drawn anew after a change"
PAGES = {
    "Queue": "/queue/",
    "Queue of one auction": "/queue/?auction={auction}",
    "Queue by resource name": "/queue/?sort=resource",
    "Queue by worst price": "/queue/?sort=-worst_price",
    "Case": "/cases/{case}/",
    "Overview": "/auctions/{auction}/",
    "The overview's chart": "/auctions/{auction}/supply.svg",
    REDRAWN: "/auctions/{auction}/supply.svg",
}


def _fill(size: int) -> dict[str, Any]:
    from django.db import connection

    from benchmarks.filings import add_cases, sellers_with_analysts, submit_offers

    analysts, auction = sellers_with_analysts(150), open_auction()
    submit_offers(add_cases(auction, list(analysts), size), next(iter(analysts.values())))
    if connection.vendor == "postgresql":  # As autovacuum would have, over the weeks of filing.
        connection.cursor().execute("VACUUM ANALYZE")
    return {"auction": auction.pk, "case": auction.cases.earliest("pk").reference}


def _answer(size: int, services: dict[str, str], asker: Connection) -> None:
    """Loads each page that it is sent, and sends back the seconds and the number of queries."""
    with installation(**services):
        from django.core.cache import cache
        from django.db import connection, reset_queries
        from django.test import Client
        from django.test.utils import CaptureQueriesContext

        keys, client = _fill(size), Client(SERVER_NAME="localhost")
        client.force_login(staff()[1])
        while page := asker.recv():
            if page == REDRAWN:
                cache.clear()
            reset_queries()
            with CaptureQueriesContext(connection) as queries:
                began = time.perf_counter()
                status = client.get(PAGES[page].format(**keys)).status_code
                seconds = time.perf_counter() - began
            if status != 200:
                sys.exit(f"{page} gave {status}.")
            asker.send((seconds, len(queries)))


def _start(size: int, services: dict[str, str]) -> Connection:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    context.Process(target=_answer, args=(size, services, theirs)).start()
    theirs.close()
    return ours


def _load(site: Connection, page: str) -> tuple[float, int]:
    site.send(page)
    return site.recv()


def main() -> int:
    services, met = services_from_arguments(__doc__), True
    with _start(SIZES[0], services) as small, _start(SIZES[1], services) as large:
        for page in PAGES:
            _, *rounds = ([_load(site, page) for site in (small, large)] for _ in range(1 + ROUNDS))
            (fast, few), (slow, many) = (
                map(median, zip(*loads, strict=True)) for loads in zip(*rounds, strict=True)
            )
            print(f"{page}: {fast * 1000:.0f} ms and {few} queries, against {slow * 1000:.0f} ms and {many}")
            if page == REDRAWN:  # It reads every block. The page does not wait for it.
                print(f"  Ten times the resources: {slow / fast:.2f}×")
            else:
                met &= verdict("  Ten times the resources", slow / fast, 2) and few == many
        for site in (small, large):
            site.send(None)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
