"""A request's road through the pages, for the seller and for the reviewer."""

from django.core.files.base import ContentFile

from benchmarks.rehearsal import expected
from benchmarks.rehearsal.browser import Person, require
from benchmarks.rehearsal.fleet import PROJECT_DOLLARS, PROJECT_YEARS, Resource, Story

_FIGURE = {
    "acr": "aoml-total",
    "floor_acr": "aoml-total",
    "floor_new_entry": "price-amount",
    "exception": "exception-mw",
}
_PROJECT = {
    "project_1-name": "Turbine upgrade",
    "project_1-investment": PROJECT_DOLLARS,
    "project_1-first_year": "2028/2029",
    "project_1-recovery_years": PROJECT_YEARS,
}
_ALWAYS = {
    "aoml-avoidable": "100%",
    "escalation-data_year": 2026,
    "escalation-rate": "3%",
    "exception-note": "One of its burners is out until it is rebuilt.",
}


class Request:
    def __init__(self, resource: Resource, story: Story, seller: Person, case_url: str) -> None:
        """Files it."""
        self.resource, self.story, self.seller = resource, story, seller
        typed = _ALWAYS | {_FIGURE[story.method]: resource.claimed} | (_PROJECT if story.has_project else {})
        page = seller.fill(f"{case_url}requests/new/", choice=story.method)
        self.url = page.url.partition("edit/")[0]
        while not page.url.endswith("/documents/"):
            shown = page.form("version").choices
            page = seller.send(page, **{name: value for name, value in typed.items() if name in shown})
        supports = page.form("supports").choices["supports"]
        seller.send(page, file=ContentFile(b"Evidence.", "evidence.txt"), supports=supports)
        page = seller.open(f"{self.url}edit/submit/")
        statements = dict.fromkeys(page.form("officer").boxes, "on")
        page = seller.send(page, officer="The certifying officer", title="Treasurer", **statements)
        require(page.url == self.url, f"The request of {resource.name} was not submitted.")

    def determine(self, reviewer: Person) -> None:
        if not self.story.monitor:
            return
        reviewer.send(reviewer.open(self.url), "start-review/")
        if self.story.monitor == "dispute":
            figure = _FIGURE[self.story.method]
            reason = f"{figure.partition('-')[0]}-reason"
            changes = {figure: self.resource.corrected, reason: "The documents support this figure."}
            reviewer.fill(f"{self.url}changes/", **changes)
        move = "deny" if self.story.monitor == "deny" else "determine"
        preview = reviewer.fill(f"{self.url}{move}/", reasons="We have read the documents.")
        reviewer.send(preview, action="issue")

    def respond(self) -> None:
        if self.story.seller == "agree":
            self.seller.fill(f"{self.url}agree/")
        elif self.story.seller == "disagree":
            value = expected.value_of(self.resource, self.resource.claimed)
            self.seller.fill(f"{self.url}disagree/", value_1=value, reasons="Our figures stand.")
        elif self.story.seller == "withdraw":
            self.seller.send(self.seller.open(self.url), "withdraw/")

    def consider_referral(self, reviewer: Person) -> None:
        if self.story.seller == "disagree":
            page = reviewer.open(f"{self.url}referral/")
            no = page.form("refer").choices["refer"][-1]
            reviewer.send(page, refer=no, reasons="PJM's decision settles it.")

    def commit(self) -> None:
        if self.story.seller == "commit":
            value = expected.floor(self.resource, expected.Stage.COMMITTED)
            self.seller.fill(f"{self.url}commit/", value_1=value)
