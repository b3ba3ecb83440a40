"""Functions that run inside the installation of a release, as it is recorded or opened."""

import hashlib
import html
import json
import re
from collections import Counter, deque
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

from allauth.mfa.totp.internal.auth import TOTP
from django.core.files.base import ContentFile
from django.test import Client
from django.urls import resolve
from django.utils import timezone
from msgspec.structs import replace

from msoc_review.accounts import chain, two_factor
from msoc_review.accounts.models import TwoFactorRule, User
from offers.models import Auction, Case, Determination, Letter, RequestRevision, Screening, Upload
from offers.rules import DeliveryYear
from offers.rules.calendar import Deadline
from offers.services import extensions, parameter_versions, screening
from offers.uploads import jobs as uploads
from simulations import presentation
from simulations.engine import simulate
from simulations.models import Run
from simulations.recipe import Recipe
from simulations.services import execution
from tests.accounts.test_login_security import code
from tests.stack.harness import wait_until

TOTP_KEY = "ORSXG5BANNSXSIDGN5ZCAYJAORSXG5BA"
# The seller goes first, since each record is listed once and the monitor can open nearly all of them.
READERS = ("analyst@example.example", "reviewer@monitor.example", "admin@monitor.example")
# The pages that show stored records are all kept. Of the others, two of each show that the route lasts.
_EVERY_ONE = {"case", "request", "request_revision", "letter", "document", "history", "study", "upload"}
_STORED_FILES = {"letter", "document"}


def use_what_the_demo_does_not():
    seller, reviewer, admin = (User.objects.get(email=email) for email in READERS)
    auction = Auction.objects.open().get()
    case = auction.cases.earliest("pk")
    until = case.due(Deadline.REQUEST) + timedelta(days=3)
    extensions.extend(cases=[case], deadline=Deadline.REQUEST, until=until, reason="A storm.", by=reviewer)

    draft = parameter_versions.propose_provisional(year=DeliveryYear(2029), rate=Decimal("0.03"), by=admin)
    parameter_versions.publish(reason="Ahead of PJM's posting.", version=draft.edit_version, by=admin)
    parameter_versions.propose_provisional(year=DeliveryYear(2030), rate=Decimal("0.02"), by=admin)

    sheet = b"seller,resource,technology,zone,icap_mw\nExample Power,Uploaded CT,CT,PECO,75\n"
    upload = uploads.receive(kind="resources", file=ContentFile(sheet, "resources.csv"), by=admin)
    upload.refresh_from_db()
    uploads.confirm(upload=upload, fingerprint=upload.fingerprint, by=admin)
    sheet = b"seller,resource,block_mw,price\nExample Power,No Such Unit,ten,5\n"
    uploads.receive(kind="offers", file=ContentFile(sheet, "wrong.csv"), auction=auction, by=seller)

    TOTP.activate(User.objects.get(email="consultant@advice.example"), TOTP_KEY)
    two_factor.set_rule(new=TwoFactorRule.OPTIONAL, by=admin)
    for model in (Letter, Run, Upload):
        wait_until(lambda jobs=model.objects: not jobs.filter(status__in=["queued", "running"]).exists(), 1)


def _client(email):
    client = Client(SERVER_NAME="localhost", raise_request_exception=False)
    client.force_login(User.objects.get(email=email))
    return client


def _hash_if_stored(address, response):
    is_stored = resolve(urlsplit(address).path).url_name in _STORED_FILES
    return hashlib.sha256(response.getvalue()).hexdigest() if is_stored else ""


def survey():
    """{reader: {address: the hash of a stored file, or ""}}, by following links; and the chain's head."""
    pages, seen, of_route = {}, {"/"}, Counter()
    for email in READERS:
        client, waiting, pages[email] = _client(email), deque(["/", "/queue/?state=all"]), {}
        while waiting:
            response = client.get(address := waiting.popleft())
            if response.status_code != 200:
                continue
            pages[email][address] = _hash_if_stored(address, response)
            if not response["Content-Type"].startswith("text/html"):
                continue
            for link in re.findall(r'(?:href|src)="(/(?!static|accounts)[^"#]*)', response.text):
                route = resolve(urlsplit(link := html.unescape(link)).path).url_name
                is_record = route in _EVERY_ONE and "?" not in link
                if link not in seen if is_record else of_route[email, route] < 2 and link not in pages[email]:
                    seen.add(link)
                    of_route[email, route] += 1
                    waiting.append(link)
    return {"pages": pages, "head": chain.head().digest}


def faults_of_pages(path):
    faults = []
    for email, pages in json.loads(Path(path).read_text())["pages"].items():
        client = _client(email)
        for address, digest in pages.items():
            response = client.get(address, follow=True)  # A form whose deadline has passed leads to its case.
            if response.status_code != 200 or response.resolver_match.url_name == "account_login":
                faults.append(f"{address} gives {email} status {response.status_code}")
            elif digest and _hash_if_stored(address, response) != digest:
                faults.append(f"{address} is not the file that was stored")
    return faults


def read_and_screen_again():
    """With a key that no release has stored, as a later one may add."""
    results = [each.found for each in Screening.objects.all()]
    valuations = [each.valued for each in RequestRevision.objects.all()]
    valuations += [each.compared.monitors for each in Determination.objects.all()]
    screen = screening.screen

    def with_new_key(*arguments):
        result = screen(*arguments)
        return replace(result, inputs={**result.inputs, "new_key": "1"})

    last = Screening.objects.latest("pk").screened_at
    with patch.object(screening, "screen", with_new_key), patch.object(timezone, "now", lambda: last):
        for case in Case.objects.all():
            screening.rescreen(case=case)
    assert Screening.objects.count() > len(results)
    return {
        "lacks": [[lack.key, lack.label] for each in results for lack in each.limits[0].cap.lacks],
        "words": [finding.words for each in results for finding in each.findings],
        "claimed_cpqr": sum(each.claimed_cpqr is not None for each in valuations),
    }


def simulate_again():
    """For each stored run: its model, its expected output, and its mean as stored and as it comes out now."""
    found = []
    for run in Run.objects.filter(status="done"):
        recipe = Recipe.from_record(run.recipe)
        again = simulate(execution.profile_of(recipe).profile, recipe.settings)
        found.append([presentation.model_name(run), presentation.expected_output(run), run.mean, again.mean])
    return found


def log_in(email, password):
    """Where the password leads, and then the authenticator's code."""
    client = Client(SERVER_NAME="localhost")
    second_step = client.post("/accounts/login/", {"login": email, "password": password}).url
    return [second_step, client.post(second_step, {"code": code(TOTP_KEY)}).url]
