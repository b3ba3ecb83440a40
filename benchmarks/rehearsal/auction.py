"""The auction's calendar, step by step. After each part, every exported limit is checked."""

import io
import json
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from statistics import median
from typing import Any
from zipfile import ZipFile

from pypdf import PdfReader

from benchmarks.rehearsal import expected
from benchmarks.rehearsal.browser import Page, Person, require
from benchmarks.rehearsal.expected import Stage
from benchmarks.rehearsal.fleet import Resource
from benchmarks.rehearsal.office import Cost, Office, timed
from benchmarks.rehearsal.requests import Request

YEAR = "2030/2031"
OPENS, CLOSES = date(2027, 5, 12), date(2027, 5, 18)
_TABLES = ("default_gross_acr", "gross_cone", "net_cone_icap", "net_cone_ucap")  # They stay provisional.
_BATCHES = (
    ("", "approve_all"),
    ("flag=at_zero", "zero_all"),
    *((f"verdict={each}", "dispute_all") for each in ("invalid", "below_floor", "above_cap")),
    ("flag=is_short", "dispute_all"),
    ("verdict=below_competitive", "dispute_all"),
)


def day(number: int) -> date:
    return OPENS - timedelta(number)


def _yes(is_true: bool) -> str:
    return "yes" if is_true else "no"


def _names(resource: Resource) -> dict[str, Any]:
    return {"seller": resource.seller, "resource": resource.name}


@dataclass
class Outcome:
    steps: Counter[str]
    checked: int = 0
    faults: list[str] = field(default_factory=list)
    counts: dict[str, object] = field(default_factory=dict)
    screen: Cost = Cost(0, 0)  # noqa: RUF009
    load: Cost = Cost(0, 0)  # noqa: RUF009
    pages: dict[str, float] = field(default_factory=dict)  # Seconds, while a sheet of every offer is loaded.
    left_to_the_worker: bool = False


class Rehearsal:
    def __init__(self, office: Office, fleet: list[Resource], keep: Path | None) -> None:
        self.office, self.fleet, self.keep, self.outcome = office, fleet, keep, Outcome(office.steps)
        self.requests: list[Request] = []

    def run(self, say: Callable[[str], None]) -> Outcome:
        for label, part in {
            "Setting up": self.set_up,
            "Certifications": self.certify,
            "Requests": self.take_requests,
            "Determinations": self.determine,
            "Notices and a correction": self.notify,
            "Responses and PJM's decisions": self.settle,
            "Offers": self.load_offers,
            "Decisions on offers": self.decide_offers,
            "The report": self.report,
        }.items():
            self.office.label[0], began = label, time.perf_counter()
            part()
            self.office.work()
            say(f"{label}: {self.office.steps[label]} steps, {time.perf_counter() - began:.0f} s")
        return self.outcome

    def check(self, stage: Stage) -> None:
        self.office.work()
        text = self.office.command("export_limits", "--delivery-year", YEAR, "--format", "json")
        exported = json.loads(text, parse_float=Decimal)["resources"]
        rows = {each["resource"]: each for each in exported}
        require(len(exported) == len(rows) == len(self.fleet), "The export lacks a row for each resource.")
        for resource in self.fleet:
            self.outcome.checked += 1
            self.outcome.faults += [
                f"{stage.name}, {resource.name}: {name} is {rows[resource.name][name]}, not {value}."
                for name, value in expected.row(resource, stage).items()
                if rows[resource.name][name] != value
            ]

    def load(self, kind: str, rows: Iterable[Mapping[str, object]], by: Person) -> None:
        path = self.office.sheet(kind, rows)
        self.office.command("import_sheet", kind, path, "--as", by.email, "--delivery-year", YEAR, "--apply")

    def invite_sellers(self, filers: set[str]) -> dict[str, Person]:
        """Every seller is invited. Those who will file take up the link in their mail."""
        names = sorted({each.seller for each in self.fleet})
        emails = {name: f"{name.lower().replace(' ', '-')}@bench.example" for name in names}
        rows = ({"seller": name, "name": f"Analyst of {name}", "email": emails[name]} for name in names)
        self.load("users", rows, self.admin)
        for _ in range(0, len(names), 50):  # A round of mail has a limit.
            self.office.work()
        for name, email in emails.items():
            require("/accounts/invitation/" in self.office.mail_to(email), f"{name} got no invitation.")
        return {
            name: self.office.person(emails[name], self.office.mail_to(emails[name]), is_staff=False)
            for name in sorted(filers)
        }

    def publish(self, draft: Page, reason: str) -> None:
        self.admin.send(draft, reason=reason)

    def set_up(self) -> None:
        email = "administrator@bench.example"
        self.admin = self.office.person(email, self.office.command("invite_admin", email), is_staff=True)
        email = "reviewer@bench.example"
        invited = self.admin.fill("/users/new/", name="Reviewer", email=email, role="reviewer")
        self.reviewer = self.office.person(email, invited.source, is_staff=True)
        rates = {"rate": "3%", "cone_rate": "4%", "bonus_depreciation": "0%"}
        self.publish(self.admin.fill("/parameters/new/", year=YEAR, **rates), "PJM has not posted yet.")
        dates = {"window_opens": OPENS, "window_closes": CLOSES}
        self.url = self.admin.fill("/auctions/new/", start_year=YEAR, kind="BRA", **dates).url
        self.pk = self.url.split("/")[-2]
        resources = (
            _names(each)
            | {"technology": each.technology, "zone": each.zone, "icap_mw": each.share}
            | {"status": "planned" if each.is_planned else "existing"}
            | {"cleared_before": _yes(not each.is_planned)}
            for each in self.fleet
        )
        self.load("resources", resources, self.admin)
        figures = (
            _names(each)
            | {"position_mw": each.position, "cap_basis": "default" if each.elects_default else ""}
            | dict.fromkeys(("net_eas", "zonal_eas"), each.revenue)
            | dict.fromkeys(("ucap_factor", "class_rating"), each.factor)
            for each in self.fleet
        )
        self.load("figures", figures, self.reviewer)
        self.check(Stage.LOADED)

    def certify(self) -> None:
        self.office.go_to(day(140))
        answers = (
            _names(each)
            | {"state_support": _yes(each.has_state_support), "buyer_side_power": "no"}
            | {"certified_on": day(152)}
            for each in self.fleet
            if each.has_certified and each.technology != "demand_response"
        )
        self.load("certifications", answers, self.reviewer)
        effects = self.reviewer.fill(f"{self.url}certifications/", complete="yes")
        self.reviewer.send(effects, complete="yes")
        self.office.go_to(day(134))
        self.check(Stage.CERTIFIED)

    def take_requests(self) -> None:
        extension = {"deadline": "request_due", "until": day(113), "reason": "The review started late."}
        self.reviewer.fill(f"{self.url}extend/", **extension)
        filers = [(each, each.story) for each in self.fleet if each.story]
        sellers = self.invite_sellers({each.seller for each, _ in filers})
        cases = {
            text: href
            for seller in sellers.values()
            for href, text in seller.open(seller.open("/").hrefs(r"/sellers/[^/]+/$")[0]).links
        }
        for when, some in ((day(120), filers[:-1]), (day(113), filers[-1:])):
            self.office.go_to(when)
            self.requests += [
                Request(each, story, sellers[each.seller], cases[each.name]) for each, story in some
            ]
        self.office.go_to(day(112))
        self.check(Stage.REQUESTED)

    def determine(self) -> None:
        self.office.go_to(day(90))
        for request in self.requests:
            request.determine(self.reviewer)
        self.check(Stage.DETERMINED)

    def issue_notices(self, label: str, owed: set[str]) -> None:
        listing = f"{self.url}notices/?export=csv"
        before = {each["letter"] for each in self.reviewer.rows(listing)}
        self.reviewer.fill(f"{self.url}notices/preview/")
        self.office.work()
        issued = [each for each in self.reviewer.rows(listing) if each["letter"] not in before]
        self.outcome.counts[label] = len(issued)
        if odd := owed ^ {each["seller"] for each in issued}:
            self.outcome.faults.append(f"{label}: wrongly sent or not sent to {sorted(odd)}.")
        are_made = all(each["status"].lower() == "done" for each in issued)
        require(are_made or not self.office.makes_pdfs, f"{label}: a PDF is missing.")
        require(all(bool(each["supersedes"]) == bool(before) for each in issued), f"{label}: wrong chain.")

    def moved(self, *stages: Stage) -> set[str]:
        return {
            each.seller
            for each in self.fleet
            if len({(expected.cap(each, stage), expected.floor(each, stage)) for stage in stages}) > 1
        }

    def notify(self) -> None:
        self.issue_notices("Notices", {each.seller for each in self.fleet})
        self.office.go_to(day(86))
        posted = (
            {"delivery_year": YEAR, "parameter": "default_gross_acr", "applies_to": name, "value": value}
            | {"source": "Invented for the rehearsal"}
            for name, value in expected.POSTED_ACR.items()
        )
        with self.office.sheet("parameters", posted).open("rb") as file:
            self.admin.fill("/parameters/import/", kind="figures", file=file)
        page = self.admin.open("/parameters/2030/confirm/")
        rules = [each for each in page.form("names").choices["names"] if each not in _TABLES]
        self.publish(self.admin.send(page, names=rules, source="Invented"), "PJM has posted two defaults.")
        self.check(Stage.POSTED)
        self.issue_notices("Corrections for new defaults", self.moved(Stage.DETERMINED, Stage.POSTED))

    def settle(self) -> None:
        self.office.go_to(day(80))
        for request in self.requests:
            request.respond()
        self.office.go_to(day(79))
        self.check(Stage.ANSWERED)
        self.office.go_to(day(65))
        decisions = (
            _names(each.resource)
            | {"request": each.story.limit, "outcome": each.story.pjm, "decided_on": day(65)}
            | {"value": each.resource.pjms if each.story.pjm == "other" else ""}
            for each in self.requests
            if each.story.pjm
        )
        self.load("decisions", decisions, self.reviewer)
        for request in self.requests:
            request.consider_referral(self.reviewer)
        self.check(Stage.DECIDED)
        self.office.go_to(day(60))
        for request in self.requests:
            request.commit()
        self.office.go_to(day(59))
        self.check(Stage.COMMITTED)
        self.issue_notices("Corrections for outcomes", self.moved(Stage.POSTED, Stage.COMMITTED))

    def _blocks(self, stage: Stage, more: Callable[[Resource], dict[str, Any]]) -> Iterator[dict[str, Any]]:
        for each in self.fleet:
            columns = more(each)
            for block in expected.blocks(each, stage):
                yield columns | {"segment": block.segment, "block_mw": block.mw, "price": block.price}

    def _screen_command(self) -> list[object]:
        """`screen` reads no site, so its sheet holds each resource's figures too."""

        def figures(each: Resource) -> dict[str, Any]:
            mopr = "new_entry" if each.is_planned else "cleared"
            return _names(each) | {
                "technology": each.technology,
                "zone": each.zone,
                "delivery_year": YEAR,
                "status": "planned" if each.is_planned else "existing",
                "icap_mw": each.position,
                "cap_basis": "default" if each.elects_default else "none",
                "mopr": mopr if expected.is_under_mopr(each, Stage.OFFERED) else "no",
                **dict.fromkeys(("net_eas", "zonal_eas"), each.revenue),
                **dict.fromkeys(("ucap_factor", "class_rating"), each.factor),
            }

        parameters = self.office.folder / "in-force.csv"
        parameters.write_bytes(self.reviewer.fetch("/parameters/2030/?export=csv"))
        sheet = self.office.sheet("screened", self._blocks(Stage.OFFERED, figures))
        return ["manage.py", "screen", sheet, "--parameters", parameters, "--format", "json"]

    def load_offers(self) -> None:
        self.office.go_to(OPENS)
        self.office.go_to(CLOSES + timedelta(1))
        self.check(Stage.CLOSED)
        blocks, screen = list(self._blocks(Stage.OFFERED, _names)), self._screen_command()
        self.outcome.counts["Blocks"] = len(blocks)
        load = ["import_sheet", "offers", self.office.sheet("offers", blocks), "--as", self.reviewer.email]
        costs = [timed(*screen) for _ in range(2)]
        self.outcome.load = self.office.timed_command(
            *load, "--delivery-year", YEAR, "--whole-record", "--apply"
        )
        costs += [timed(*screen) for _ in range(2)]
        self.outcome.screen = Cost(*map(median, zip(*costs, strict=True)))
        self.check(Stage.OFFERED)
        self._correct_offers()
        self.check(Stage.CORRECTED)

    def _correct_offers(self) -> None:
        """PJM sends its whole record again, and this time it goes through the upload page."""

        def timed_page(label: str, act: Callable[[], Page]) -> Page:
            began, page = time.perf_counter(), act()
            self.outcome.pages[label] = time.perf_counter() - began
            return page

        form = self.reviewer.open(f"/uploads/new/filed_offers/?auction={self.pk}")
        with self.office.sheet("resent", self._blocks(Stage.CORRECTED, _names)).open("rb") as file:
            given = {"file": file, "whole_record": "on", "reason": "PJM sent its record again."}
            sent = timed_page("Sending the sheet", lambda: self.reviewer.send(form, **given))
        self.office.work()
        preview = timed_page("Its preview", lambda: self.reviewer.open(sent.url))
        applied = timed_page("Applying it", lambda: self.reviewer.send(preview))
        self.outcome.left_to_the_worker = all("<progress" in each.source for each in (sent, applied))

    def decide_offers(self) -> None:
        """Whatever no bulk decision takes is decided alone, and so shows in the count of steps."""
        reviewer, queue = self.reviewer, f"/queue/?auction={self.pk}"
        while looks := reviewer.open("/queue/look/").hrefs(r"/queue/look/\d+/"):
            for url in looks:
                reviewer.fill(url, note="Read. Nothing is needed.")
        for narrowed, action in _BATCHES:
            page = reviewer.open(f"{queue}&{narrowed}")
            if not page.has_button(action):
                continue
            page = reviewer.send(page, action=action)
            if not page.has_button("issue"):
                kind = action.removesuffix("_all")
                page = reviewer.send(page, action=kind, reasons="The screening gives the reason.")
            reviewer.send(page, action="issue")
            self.office.work()
        alone = 0
        while cases := reviewer.open(queue).hrefs(r"/cases/[^/]+/(\?.*)?$"):
            for url in cases:
                preview = reviewer.fill(f"{url.partition('?')[0]}decide/", move="approve", reasons="Read.")
                reviewer.send(preview, action="issue")
            alone += len(cases)
        self.outcome.counts["Offers decided one by one"] = alone

    def report(self) -> None:
        self.office.go_to(CLOSES + timedelta(7))
        self.check(Stage.CORRECTED)
        self.reviewer.open(self.url)
        self.reviewer.open(f"{self.url}report/")
        pdf = self.reviewer.fetch_when_made(f"{self.url}report/?export=pdf", self.office.work)
        workbook = self.reviewer.fetch(f"{self.url}report/?export=xlsx")
        pages = PdfReader(io.BytesIO(pdf)).pages
        require(YEAR in pages[0].extract_text(), "The report's first page does not name the auction.")
        with ZipFile(io.BytesIO(workbook)) as parts:
            named = set(
                re.findall(r"Unit \d{4}", "".join(str(parts.read(each)) for each in parts.namelist()))
            )
        require(named == {each.name for each in self.fleet}, "The workbook does not list every resource.")
        self.outcome.counts["Pages in the report"] = len(pages)
        verdicts = Counter(expected.verdict(each, Stage.CORRECTED) or "no offer" for each in self.fleet)
        self.outcome.counts["Verdicts"] = ", ".join(f"{n} {name}" for name, n in verdicts.most_common())
        self.office.command("verify")
        if self.keep:
            self.keep.mkdir(parents=True, exist_ok=True)
            (self.keep / "report.pdf").write_bytes(pdf)
            (self.keep / "report.xlsx").write_bytes(workbook)
