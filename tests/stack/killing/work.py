"""The work that is interrupted: how each kind starts, what it should store, and where it can be held."""

import re
import subprocess
from contextlib import suppress
from http.client import HTTPException
from itertools import count
from typing import NamedTuple

from tests.stack.harness import MANAGE, environment, wait_until, written_mail
from tests.stack.traffic import fetch

_serial = count(1)


class Work:
    expected: dict[str, int]  # How many more of these rows there are in the end.
    later: tuple[str, ...] = ()  # Those that the work's one transaction does not store.
    command = None

    def __init__(self, site, seeded):
        self.site, self.seeded, self.serial = site, seeded, next(_serial)

    def send(self, role, path, form=None, **more):
        return fetch(int(self.site.env["PORT"]), path, form, session=self.seeded[role], **more)

    def post(self, role, path, form):
        """The server may die before it answers."""
        with suppress(OSError, HTTPException):
            self.send(role, path, form)

    def start(self):
        raise NotImplementedError

    def resume(self):
        """What a person must do after a kill. For most work, nothing."""

    def faults(self):
        return []

    def repeated_mail(self):
        return 0


class Import(Work):
    """Every resource's offer, through the page. The sheet is large enough to be the worker's job."""

    most = None

    def __init__(self, site, seeded):
        super().__init__(site, seeded)
        resources = seeded["resources"][: self.most]
        rows = [
            f"{','.join(resource)},2026/2027,100,10,{300 + self.serial}.{block}0"
            for resource in resources
            for block in range(10)
        ]
        self.sheet = "\n".join(
            ["seller,resource,technology,zone,delivery_year,icap_mw,block_mw,price", *rows]
        )
        self.expected = {
            "offers_offerrevision": len(resources),
            "offers_screening": len(resources),
            "offers_upload_cases": len(resources),
            "accounts_auditevent WHERE action = 'offer.submitted'": len(resources),
            "accounts_auditevent WHERE action = 'upload.applied'": 1,
            "offers_upload WHERE applied_at IS NOT NULL": 1,
            "accounts_notification": len({seller for seller, *_ in resources}),
        }

    def start(self):
        sent = self.send("seller", "/uploads/new/offers/", file=("offers.csv", self.sheet.encode()))
        path = sent.headers["Location"]
        wait_until(lambda: not self.site.count("offers_upload WHERE status IN ('queued', 'running')"))
        fingerprint = re.search(r'name="fingerprint" value="(\w+)"', self.send("seller", path).text)[1]
        self.post("seller", path, {"fingerprint": fingerprint})

    def faults(self):
        latest = "SELECT max(id) FROM offers_offerrevision GROUP BY case_id"
        behind = self.site.count(f"offers_offer WHERE revision_id NOT IN ({latest})")
        return [f"{behind} offers do not stand on their last revision"] if behind else []


class SmallImport(Import):
    """The web process stores it."""

    most = 5


class CommandImport(Import):
    def start(self):
        path = self.site.data_dir / "offers.csv"
        path.write_text(self.sheet)
        self.command = subprocess.Popen(
            [*MANAGE, "import_sheet", "offers", path, "--as", self.seeded["email"], "--apply"],
            env=environment(self.site.data_dir, **self.site.env),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        said, _ = self.command.communicate()
        raise AssertionError(f"The command ended: {said}")  # Heard only if it never reached the gate.


class Notices(Work):
    later = (
        "offers_letter WHERE status = 'done'",
        "accounts_auditevent WHERE action = 'letter.issued'",
        "accounts_notification WHERE sent_at IS NOT NULL",
    )

    def __init__(self, site, seeded):
        super().__init__(site, seeded)
        sellers, resources = seeded["sellers"], len(seeded["resources"])
        self.path, self.earlier = (
            f"/auctions/{seeded['auction']}/notices/preview/",
            site.count("offers_letter"),
        )
        self.expected = {
            "offers_letter": sellers,
            "offers_noticeline": resources,
            "accounts_auditevent WHERE action = 'case.notified'": resources,
            "accounts_auditevent WHERE action = 'auction.notices'": 1,
            "accounts_notification": 2 * sellers,  # Its analyst, and the consultant.
            **dict(zip(self.later, (sellers, sellers, 2 * sellers), strict=True)),
        }

    def start(self):
        self.site.query(f"UPDATE offers_case SET net_eas = {9000 + 10 * self.serial}")  # Every cap moves.
        page = self.send("reviewer", self.path).text
        self.form = {"previewed": re.search(r'name="previewed" value="(\w+)"', page)[1]}
        self.post("reviewer", self.path, self.form)

    def resume(self):
        """A reviewer who got no answer presses again, whether or not the first press was stored."""
        assert self.send("reviewer", self.path, self.form).status == 302

    def _mail(self):
        """For each email written, the notices of this round that it tells its recipient of."""
        letters = self.site.query("SELECT reference FROM offers_letter ORDER BY id")[self.earlier :]
        for email in written_mail(self.site.data_dir / "mail"):
            if told := {reference for (reference,) in letters if f"/notices/{reference}/" in email}:
                yield {(re.search("^To: (.*)", email, re.MULTILINE)[1], each) for each in told}

    def faults(self):
        unsent = self.expected["accounts_notification"] - len(set().union(*self._mail()))
        return [f"{unsent} notices reached a user by no email"] if unsent else []

    def repeated_mail(self):
        told, repeated = set(), 0
        for each in self._mail():
            repeated += bool(told & each)
            told |= each
        return repeated


class Clearing(Work):
    def __init__(self, site, seeded):
        super().__init__(site, seeded)
        newer = site.query("SELECT coalesce(max(id), 0) FROM offers_clearing")[0][0]
        self.later = ("offers_clearing", "accounts_auditevent WHERE action = 'clearing.started'")
        self.expected = {
            **dict.fromkeys(self.later, 1),
            "offers_clearing WHERE status = 'done' AND result IS NOT NULL": 1,
            f"offers_priceimpact WHERE clearing_id > {newer}": len(seeded["resources"]),
        }

    def start(self):
        self.post("reviewer", f"/auctions/{self.seeded['auction']}/clearings/", {})


class Moment(NamedTuple):
    work: type[Work]
    holder: str  # The process that is at work then.
    step: str
    let_by: int = 0


_SCREENINGS = 'INSERT INTO "offers_screening"'  # The revisions are in, and no offer points to them yet.
MOMENTS = {
    "import": Moment(Import, "worker", _SCREENINGS),
    "small-import": Moment(SmallImport, "web", _SCREENINGS),
    "import_sheet": Moment(CommandImport, "command", _SCREENINGS),
    "issuing": Moment(Notices, "web", 'INSERT INTO "offers_noticeline"', let_by=1),
    "queueing": Moment(Notices, "web", "publish offers.tasks.render_letter", let_by=1),
    "pdfs": Moment(Notices, "worker", 'INSERT INTO "accounts_auditevent".*letter.issued', let_by=1),
    "mail": Moment(Notices, "worker", 'UPDATE "accounts_notification" SET "claimed_until"', let_by=1),
    "clearing": Moment(Clearing, "worker", 'INSERT INTO "offers_priceimpact"'),
}
