"""Deadline day: 150 sellers submit at once while 5 reviewers decide, over HTTP on loopback.

Run as `python -m benchmarks.deadline_day [--database-url URL --redis-url URL]`. With no pause between
requests, each seller types and submits its offers, revises them all, and leaves a draft. Typing sends what
the page does: a live preview and an autosave. One more reviewer types at a request's desk. Afterwards every
acknowledged write is looked for in the database.
"""

import json
import re
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from statistics import median
from threading import Barrier, Event
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlencode

from benchmarks.rehearsal.browser import Page
from benchmarks.site import installation, open_auction, services_in, services_parser
from tests.stack.harness import wait_until

SELLERS, RESOURCES_EACH, REVIEWERS, ROUNDS = 150, 3, 5, 2
_CSRF = "a" * 32
_OVERTAKEN = "after you opened it"
_DRAFT_PRICE = "333.33"


class Visitor:
    seconds: dict[str, list[float]] = defaultdict(list)
    errors: list[str] = []

    def __init__(self, port: int, user: Any) -> None:
        from django.test import Client

        client = Client()
        client.force_login(user)
        self.port, self.cookie = port, f"sessionid={client.cookies['sessionid'].value}; csrftoken={_CSRF}"

    def ask(
        self, kind: str, path: str, form: dict[str, str] | None = None, *, live: bool = False
    ) -> tuple[int, str]:
        """The text of a redirect is where it leads. `live` is for what a page sends in the background."""
        headers = {
            "Cookie": self.cookie,
            "X-CSRFToken": _CSRF,
            "Content-Type": "application/x-www-form-urlencoded",
        } | ({"HX-Request": "true"} if live else {})
        began = time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as web:
            web.request("POST" if form else "GET", path, urlencode(form) if form else None, headers)
            response = web.getresponse()
            text = response.read().decode() or response.headers.get("Location", "")
        self.seconds[kind].append(time.perf_counter() - began)
        if response.status != 200 and not (form and response.status == 302):
            self.errors.append(f"{kind}: status {response.status}")
        return response.status, text

    def form_on(self, kind: str, path: str, field: str, form: dict[str, str] | None = None) -> dict[str, str]:
        """What the page's form with that field would send. Nothing, if it has none."""
        status, text = self.ask(kind, path, form)
        forms = re.findall(r"<form .*?</form>", text, re.DOTALL)
        for source in (each for each in forms if status == 200 and f'name="{field}"' in each):
            if "errorlist" not in source and _OVERTAKEN not in source:
                page = Page(SimpleNamespace(text=source, status_code=200, redirect_chain=[]), path)
                return page.forms[0].values | {"csrfmiddlewaretoken": _CSRF}
        if _OVERTAKEN not in text:
            self.errors.append(f"{kind}: no form to fill in")
        return {}


def _type_offer(visitor: Visitor, path: str, price: str) -> dict[str, str]:
    """Returns the form as it then stands."""
    form, typed = visitor.form_on("Offer form", path, "seen"), {}
    for block in range(1, 11):
        typed |= {f"annual_{block}_mw": "10", f"annual_{block}_price": price}
    form |= typed
    visitor.ask("Live preview", f"{path}preview/", form, live=True)
    status, answer = visitor.ask("Autosave", f"{path}autosave/", form, live=True)
    if status != 200 or json.loads(answer) != {"theirs": {}, "clashes": {}, "faults": []}:
        visitor.errors.append("An autosave was refused")
        return form
    return form | {"seen": json.dumps(json.loads(form["seen"]) | typed)}


def _sell(visitor: Visitor, cases: list[str], start: Barrier) -> list[tuple[str, int, str]]:
    acknowledged = []
    start.wait()
    for revision in range(1, ROUNDS + 1):
        for index, case in enumerate(cases):
            path, price = f"/cases/{case}/offer/", f"{200 + index}.{revision:02}"
            form = _type_offer(visitor, path, price) | {"action": "submit"}
            if visitor.ask("Submission", path, form) == (302, f"/cases/{case}/"):
                acknowledged.append((case, revision, price))
                visitor.ask("Case", f"/cases/{case}/")
            else:
                visitor.errors.append("A submission was refused")
    _type_offer(visitor, f"/cases/{cases[0]}/offer/", _DRAFT_PRICE)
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
        path, ruling = f"/cases/{case}/decide/", {"move": "dispute", "reasons": "Too high."}
        form = visitor.form_on("Decision form", path, "move") | ruling | {"action": "preview"}
        if form := visitor.form_on("Letter preview", path, "move", form):
            status, page = visitor.ask("Decision", path, form | {"action": "issue"})
            if status == 302:
                decided.append(case)
            elif _OVERTAKEN not in page:
                visitor.errors.append("A decision was refused without being overtaken")
    return decided


def _work_at_the_desk(visitor: Visitor, path: str, over: Event) -> str:
    """Returns the reasons that were typed last."""
    form = visitor.form_on("Desk", path, "desk") | {"reasons": "Because"}
    while True:
        form["reasons"] += " more"
        visitor.ask("Desk autosave", f"{path}changes/", form, live=True)
        if over.is_set():
            return form["reasons"]


def _discrepancies(
    submitted: list[tuple[str, int, str]], decided: list[str], drafted: list[str], reasons: str
) -> list[str]:
    from msoc_review.accounts.verification import verify
    from offers.models import Decision, Letter, Offer, OfferRevision, ReviewDraft, Screening

    wait_until(lambda: not Letter.objects.filter(status__in=["queued", "running"]).exists(), every=1)
    revisions = OfferRevision.objects.values_list("case__reference", "number", "content")
    stored = [(case, number, content["blocks"][0]["price"]) for case, number, content in revisions]
    letters = Letter.objects.filter(status="done").values_list("case__reference", flat=True)
    decisions = Decision.objects.values_list("screening__case__reference", flat=True)
    drafts = {
        each.case.reference: each.draft["blocks"][0]["price"] for each in Offer.objects.all() if each.draft
    }
    at_the_desk = [each.typed.get("reasons") for each in ReviewDraft.objects.all()]
    record = verify()
    checks = {
        "The revisions are not those acknowledged": sorted(stored) == sorted(submitted),
        "The drafts are not those acknowledged": drafts == dict.fromkeys(drafted, _DRAFT_PRICE),
        "The desk's draft is not the last acknowledged": at_the_desk == [reasons],
        "A revision has no screening": Screening.objects.values("revision").distinct().count() == len(stored),
        "The decisions are not those acknowledged": Counter(decisions) == Counter(decided),
        "The letters are not one for each decision": Counter(letters) == Counter(decided),
        "The audit log or a file does not verify": not record.faults and not record.unsealed,
    }
    return [fault for fault, holds in checks.items() if not holds]


def main() -> int:
    parser = services_parser(__doc__)
    parser.add_argument("--sellers", type=int, default=SELLERS)
    parser.add_argument("--resources", type=int, default=RESOURCES_EACH, help="Of each seller.")
    options = parser.parse_args()
    if min(options.sellers, options.resources) < 1:
        parser.error("--sellers and --resources must be at least 1.")
    with installation(**services_in(options)) as stack:
        from django.db import connection

        from benchmarks.filings import add_cases, file_request, sellers_with_analysts
        from msoc_review.accounts.models import User

        analysts, auction = sellers_with_analysts(options.sellers), open_auction()
        add_cases(auction, list(analysts), options.sellers * options.resources)
        sellers = {
            Visitor(stack.port, analyst): list(seller.cases.values_list("reference", flat=True))
            for seller, analyst in analysts.items()
        }
        request = file_request(auction, next(iter(analysts.values())))
        at_the_desk, *reviewers = [
            Visitor(
                stack.port,
                User.objects.create(email=f"r{n}@bench.example", name=f"Reviewer {n}", role="reviewer"),
            )
            for n in range(REVIEWERS + 1)
        ]
        start, over, began = Barrier(len(sellers)), Event(), time.perf_counter()
        with ThreadPoolExecutor(len(sellers) + REVIEWERS + 1) as pool:
            typing = pool.submit(_work_at_the_desk, at_the_desk, request.get_absolute_url(), over)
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
        drafted = [cases[0] for cases in sellers.values()]
        faults = Visitor.errors + _discrepancies(submitted, decided, drafted, typing.result())
        faults += [line for line in stack.output.splitlines() if " ERROR " in line]
    requests = sum(map(len, Visitor.seconds.values()))
    print(f"{connection.display_name}: {len(submitted):,} submissions and {len(decided)} decisions, ", end="")
    print(f"among {requests:,} requests in {elapsed:.0f} s")
    for kind, seconds in Visitor.seconds.items():
        slow = sorted(seconds)[len(seconds) * 95 // 100]
        print(f"  {kind}: median {median(seconds):.2f} s, 95th percentile {slow:.2f} s")
    print(
        "\n".join(f"{count} × {fault}" for fault, count in Counter(faults).items())
        or "No error, no lost write."
    )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
