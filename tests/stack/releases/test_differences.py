"""Decisions of 0.1.0 that would now differ are listed for the reviewer, and are left as they were made."""

import json
import tarfile
from copy import deepcopy
from decimal import Decimal
from pathlib import Path

import pytest

from tests.stack.sites import Site

DECIDED = (
    *("offers_request", "offers_requestrevision", "offers_determination", "offers_letter"),
    *("offers_case", "offers_offer", "offers_offerrevision", "offers_screening", "offers_decision"),
)
# What each resource's concern must say. The first is in the release's own data.
EXPECTED = {
    "Fable Creek Nuclear": ["opportunity cost names no MW"],
    "Mockingbird Ridge CC": ["position of 360 MW", "whole unit's 720 MW"],
    "Specimen Landing Storage": ["floor to $0.00", "denial"],
    "Notional Ridge CT": ["withdrew", "reinstate"],
    "Mockingbird Gap CC": ["withdrew", "reinstate"],
    "Specimen Ridge Coal": ["exception names no MW"],
}
READ_AS_THE_REVIEWER = """
import html, json
from django.test import Client
from msoc_review.accounts.models import User
from offers.models import Concern
from offers.services import governing

client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(email="reviewer@monitor.example"))
concerns = list(Concern.objects.all())
floor = governing.in_force(next(each.case for each in concerns if "floor" in each.message))["floor"]
print(json.dumps({
    "list": html.unescape(client.get("/queue/look/").text),
    "statuses": [client.get((each.request or each.case).get_absolute_url()).status_code for each in concerns],
    "floor": str(floor.schedule[0].value),
}))
"""


class Planter:
    """Writes rows as 0.1.0 did. Determinations and events are append-only, so those are added."""

    def __init__(self, connection):
        self.run = lambda sql, *values: connection.execute(sql, values)

    def request(self, name):
        """The ids of the resource's one request, and of its case."""
        [found] = self.run(
            "SELECT q.id, c.id FROM offers_request q JOIN offers_case c ON c.id = q.case_id "
            "JOIN offers_resource r ON r.id = c.resource_id WHERE r.name = ?",
            name,
        )
        return found

    def determine(self, request, changes, comparison):
        added = self.run(
            "INSERT INTO offers_determination "
            "(outcome, changes, comparison, reasons, decided_at, decided_by_id, revision_id) "
            "SELECT 'disputed', ?, ?, '', d.decided_at, d.decided_by_id, q.revision_id "
            "FROM offers_request q, offers_determination d WHERE q.id = ? ORDER BY d.id DESC LIMIT 1",
            *(changes, json.dumps(comparison), request),
        )
        self.run(
            "UPDATE offers_request SET state = 'disputed', changes = ?, determination_id = ? WHERE id = ?",
            *(changes, added.lastrowid, request),
        )

    def determine_on_a_position(self, name, mw):
        request, case = self.request(name)
        [(changes, stored)] = self.run(
            "SELECT d.changes, comparison FROM offers_determination d "
            "JOIN offers_request q ON q.determination_id = d.id WHERE q.id = ?",
            request,
        )
        comparison = json.loads(stored)
        comparison["monitors"]["figures"]["icap_mw"] = f"{mw}.000"
        comparison["monitors"]["schedule"][0]["mw"] = str(mw)
        self.determine(request, changes, comparison)
        self.run("UPDATE offers_case SET icap_mw = ? WHERE id = ?", mw, case)

    def strike_the_price(self, name):
        request, _ = self.request(name)
        [(stored,)] = self.run("SELECT valuation FROM offers_requestrevision WHERE request_id = ?", request)
        monitors = deepcopy(sellers := json.loads(stored))
        asked, reason = sellers["schedule"][0]["value"], "Nothing supports it."
        monitors["schedule"][0]["value"] = monitors["derivations"][0]["value"] = "0.00"
        for step in monitors["derivations"][0]["steps"]:
            step |= {"value": "0.00", "shown": "$0.00"}
        row = {"line": "Documented price", "sellers": f"${asked}/MW-day UCAP", "monitors": "Struck"}
        comparison = {
            "sellers": sellers,
            "monitors": monitors,
            "rows": [row | {"effects": [f"-{asked}"], "reason": reason}],
            "totals": [{"number": 1, "requested": asked, "determined": "0.00", "difference": f"-{asked}"}],
        }
        self.determine(request, json.dumps({"price": {"values": None, "reason": reason}}), comparison)

    def withdraw(self, name, hours):
        """So long after the day to respond began in UTC. That day ends at hour 28 or 29, Eastern time."""
        request, _ = self.request(name)
        self.run("UPDATE offers_request SET state = 'withdrawn' WHERE id = ?", request)
        self.run(
            "INSERT INTO accounts_auditevent "
            "(at, actor_name, action, summary, subject, internal, data, seller_id) "
            "SELECT datetime(a.response_due, ?), 'Analyst', 'request.withdraw', 'Withdrew the cap request.', "
            "c.reference, 0, json_object('request', q.reference), c.seller_id FROM offers_request q "
            "JOIN offers_case c ON c.id = q.case_id JOIN offers_auction a ON a.id = c.auction_id "
            "WHERE q.id = ?",
            *(f"{hours} hours", request),
        )

    def record_an_exception(self, name):
        _, case = self.request(name)
        self.run("UPDATE offers_case SET must_offer_exception = 'A boiler failed.' WHERE id = ?", case)


@pytest.fixture(scope="module")
def upgrade(tmp_path_factory):
    """The migrated site, and its decisions before and after."""
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(Path(__file__).with_name("0.1.0.tar.xz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in Python 3.11.4.
        archive.extractall(folder)
    site = Site(folder / "data")
    with site.connect() as connection:
        plant = Planter(connection)
        plant.determine_on_a_position("Mockingbird Ridge CC", 360)
        plant.strike_the_price("Specimen Landing Storage")
        plant.withdraw("Notional Ridge CT", 0)  # In time, but it had disagreed.
        plant.withdraw("Mockingbird Gap CC", 30)  # It had not responded, but its day had passed.
        plant.withdraw("Makebelieve Ridge Wind", 27)  # Still allowed: it is the evening of its day.
        plant.record_an_exception("Specimen Ridge Coal")
    columns = {
        table: ", ".join(f'"{row[1]}"' for row in site.query(f"PRAGMA table_info({table})"))
        for table in DECIDED
    }

    def decisions():
        rows = {each: site.query(f"SELECT {columns[each]} FROM {each} ORDER BY id") for each in DECIDED}
        return rows | {"files": site.files()}

    before = decisions()
    site.succeed("migrate")
    return site, before, decisions()


def test_each_difference_is_listed_once_and_nothing_else_is(upgrade):
    site, *_ = upgrade
    listed = site.query(
        "SELECT r.name, n.kind, n.closed_at, q.case_id = c.id, n.message FROM offers_concern n "
        "JOIN offers_case c ON c.id = n.case_id JOIN offers_resource r ON r.id = c.resource_id "
        "LEFT JOIN offers_request q ON q.id = n.request_id"
    )
    assert sorted(name for name, *_ in listed) == sorted(EXPECTED)
    for name, kind, closed_at, has_request, message in listed:
        assert (kind, closed_at, bool(has_request)) == ("upgrade", None, name != "Specimen Ridge Coal")
        assert [words for words in EXPECTED[name] if words not in message] == [], message


def test_the_reviewer_can_open_each_and_the_struck_floor_still_governs(upgrade):
    site, *_ = upgrade
    read = json.loads(site.succeed("shell", "--no-imports", "-c", READ_AS_THE_REVIEWER))
    assert [name for name in EXPECTED if name not in read["list"]] == []
    assert read["statuses"] == [200] * len(EXPECTED)
    assert Decimal(read["floor"]) == 0


def test_each_resource_is_a_wholly_owned_unit(upgrade):
    site, *_ = upgrade
    whole = "offers_resource r JOIN offers_unit u ON u.id = r.unit_id AND u.icap_mw = r.icap_mw"
    [(units,)] = site.query(f"SELECT count(DISTINCT u.id) FROM {whole}")
    assert units == site.count("offers_resource") == site.count("offers_unit") > 50
    cases = "offers_case c JOIN offers_resource r ON r.id = c.resource_id"
    assert site.count(f"{cases} AND c.unit_mw = r.icap_mw AND c.share_mw = r.icap_mw") == site.count(cases)
    assert site.query(
        f"SELECT c.icap_mw, c.share_mw, c.unit_mw FROM {cases} JOIN offers_request q ON q.case_id = c.id "
        "WHERE r.name = 'Mockingbird Ridge CC'"
    ) == [(360, 720, 720)]


def test_nothing_decided_or_issued_changes(upgrade):
    _, before, after = upgrade
    assert all(before.values())
    assert [name for name in before if before[name] != after[name]] == []
