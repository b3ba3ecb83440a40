"""Deadline day: 50 sellers submit at once while 5 reviewers decide, over HTTP on loopback.

Run as `python -m benchmarks.deadline_day [--database-url URL --redis-url URL]`. With no pause between
requests, each seller opens, previews and submits ten offers, then revises them all. Afterwards every
acknowledged write is looked for in the database.
"""

import re
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from statistics import median, quantiles
from threading import Barrier, Event
from typing import Any
from urllib.parse import urlencode

from benchmarks.site import installation, open_auction, services_from_arguments
from tests.stack.harness import wait_until

SELLERS, RESOURCES_EACH, REVIEWERS, ROUNDS = 50, 10, 5, 2
_CSRF = "a" * 32
_OVERTAKEN = "after you opened it"


class Visitor:
    seconds: dict[str, list[float]] = defaultdict(list)
    errors: list[str] = []

    def __init__(self, port: int, user: Any) -> None:
        from django.test import Client

        client = Client()
        client.force_login(user)
        self.port, self.cookie = port, f"sessionid={client.cookies['sessionid'].value}; csrftoken={_CSRF}"

    def ask(self, kind: str, path: str, form: dict[str, str] | None = None) -> tuple[int, str]:
        headers = {
            "Cookie": self.cookie,
            "X-CSRFToken": _CSRF,
            "Content-Type": "application/x-www-form-urlencoded",
        }
        began = time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as web:
            web.request("POST" if form else "GET", path, urlencode(form) if form else None, headers)
            response = web.getresponse()
            text = response.read().decode()
        self.seconds[kind].append(time.perf_counter() - began)
        if response.status != 200 and not (form and response.status == 302):
            self.errors.append(f"{kind}: status {response.status}")
        return response.status, text

    def version_on(self, kind: str, path: str) -> str:
        found = re.search(r'name="version" value="(\d+)"', self.ask(kind, path)[1])
        return found[1] if found else ""


def _sell(visitor: Visitor, cases: list[str], start: Barrier) -> list[tuple[str, int, str]]:
    acknowledged = []
    start.wait()
    for revision in range(1, ROUNDS + 1):
        for index, case in enumerate(cases):
            path, price = f"/cases/{case}/offer/", f"{200 + index}.{revision:02}"
            form = {"version": visitor.version_on("Offer form", path), "action": "submit"}
            for block in range(1, 11):
                form |= {f"annual_{block}_mw": "10", f"annual_{block}_price": price}
            visitor.ask("Live preview", f"{path}preview/", form)
            if visitor.ask("Submission", path, form)[0] == 302:
                acknowledged.append((case, revision, price))
            else:
                visitor.errors.append("A submission was refused")
    return acknowledged


def _review(visitor: Visitor, number: int, over: Event) -> list[str]:
    """Two reviewers often reach for the same case, and a seller may revise it under them."""
    decided = []
    while not over.is_set():
        waiting = re.findall(r'href="/cases/([\w-]+)/"', visitor.ask("Queue", "/queue/")[1])
        if not waiting:
            continue
        case = waiting[number // 2 % len(waiting)]
        visitor.ask("Case", f"/cases/{case}/")
        path = f"/cases/{case}/decide/"
        form = {
            "version": visitor.version_on("Decision form", path),
            "move": "dispute",
            "reasons": "Too high.",
        }
        status, page = visitor.ask("Decision", path, form | {"action": "issue"})
        if status == 302:
            decided.append(case)
        elif _OVERTAKEN not in page:
            visitor.errors.append("A decision was refused without being overtaken")
    return decided


def _discrepancies(submitted: list[tuple[str, int, str]], decided: list[str]) -> list[str]:
    from msoc_review.accounts.verification import verify
    from offers.models import Decision, Letter, OfferRevision, Screening

    wait_until(lambda: not Letter.objects.filter(status__in=["queued", "running"]).exists(), every=1)
    revisions = OfferRevision.objects.values_list("case__reference", "number", "content")
    stored = [(case, number, content["blocks"][0]["price"]) for case, number, content in revisions]
    letters = Letter.objects.filter(status="done").values_list("case__reference", flat=True)
    decisions = Decision.objects.values_list("screening__case__reference", flat=True)
    record = verify()
    checks = {
        "The revisions are not those acknowledged": sorted(stored) == sorted(submitted),
        "A revision has no screening": Screening.objects.values("revision").distinct().count() == len(stored),
        "The decisions are not those acknowledged": Counter(decisions) == Counter(decided),
        "The letters are not one for each decision": Counter(letters) == Counter(decided),
        "The audit log or a file does not verify": not record.faults and not record.unsealed,
    }
    return [fault for fault, holds in checks.items() if not holds]


def main() -> int:
    with installation(**services_from_arguments(__doc__)) as stack:
        from django.db import connection

        from benchmarks.filings import add_cases, sellers_with_analysts
        from msoc_review.accounts.models import User

        analysts, auction = sellers_with_analysts(SELLERS), open_auction()
        add_cases(auction, list(analysts), SELLERS * RESOURCES_EACH)
        sellers = {
            Visitor(stack.port, analyst): list(seller.cases.values_list("reference", flat=True))
            for seller, analyst in analysts.items()
        }
        reviewers = [
            Visitor(
                stack.port,
                User.objects.create(email=f"r{n}@bench.example", name=f"Reviewer {n}", role="reviewer"),
            )
            for n in range(REVIEWERS)
        ]
        start, over, began = Barrier(SELLERS), Event(), time.perf_counter()
        with ThreadPoolExecutor(SELLERS + REVIEWERS) as pool:
            reviewing = [
                pool.submit(_review, visitor, number, over) for number, visitor in enumerate(reviewers)
            ]
            try:
                selling = [pool.submit(_sell, visitor, cases, start) for visitor, cases in sellers.items()]
                submitted = [each for work in selling for each in work.result()]
            finally:
                over.set()
            decided = [each for work in reviewing for each in work.result()]
        elapsed = time.perf_counter() - began
        faults = Visitor.errors + _discrepancies(submitted, decided)
        faults += [line for line in stack.output.splitlines() if " ERROR " in line]
    requests = sum(map(len, Visitor.seconds.values()))
    print(f"{connection.display_name}: {len(submitted):,} submissions and {len(decided)} decisions, ", end="")
    print(f"among {requests:,} requests in {elapsed:.0f} s")
    for kind, seconds in Visitor.seconds.items():
        print(
            f"  {kind}: median {median(seconds):.2f} s, 95th percentile {quantiles(seconds, n=20)[-1]:.2f} s"
        )
    print(
        "\n".join(f"{count} × {fault}" for fault, count in Counter(faults).items())
        or "No error, no lost write."
    )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
