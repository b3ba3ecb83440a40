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
from django.urls import resolve, reverse
from django.utils import timezone
from msgspec.structs import replace

from msoc_review.accounts import chain, two_factor
from msoc_review.accounts.models import Seller, TwoFactorRule, User
from offers.models import (
    Auction,
    BatchKind,
    Case,
    Determination,
    Letter,
    Request,
    RequestRevision,
    Resource,
    Sale,
    Screening,
    Upload,
)
from offers.risk import jobs as risk
from offers.risk.portfolio_forms import PortfolioForm
from offers.rules import DeliveryYear
from offers.rules.calendar import Deadline
from offers.services import batches, buyer_side, extensions, parameter_versions, sales, screening, setup
from offers.services.requests import plants, review_drafts
from offers.uploads import jobs as uploads
from simulations import presentation
from simulations.engine import simulate
from simulations.models import Run
from simulations.recipe import Recipe
from simulations.services import execution
from tests.accounts.test_login_security import code
from tests.stack.harness import wait_until
from tests.world import cost

TOTP_KEY = "ORSXG5BANNSXSIDGN5ZCAYJAORSXG5BA"
# The seller goes first, since each record is listed once and the monitor can open nearly all of them.
READERS = ("analyst@example.example", "reviewer@monitor.example", "admin@monitor.example")
# The pages that show stored records are all kept. Of the others, two of each show that the route lasts.
_EVERY_ONE = {"case", "request", "request_revision", "letter", "document", "history", "study", "upload"}
_STORED_FILES = {"letter", "document"}
_SLOW = re.compile(r"\bpdf\b")  # Made on demand, in seconds each. One of a kind will do, for any reader.


def use_what_the_demo_does_not():
    seller, reviewer, admin = (User.objects.get(email=email) for email in READERS)
    auction = Auction.objects.open().get()
    case = auction.cases.earliest("pk")
    until = case.due(Deadline.REQUEST) + timedelta(days=3)
    extensions.extend(cases=[case], deadline=Deadline.REQUEST, until=until, reason="A storm.", by=reviewer)

    next_year, after = (DeliveryYear(auction.start_year + ahead) for ahead in (1, 2))
    draft = parameter_versions.propose_provisional(year=next_year, rate=Decimal("0.03"), by=admin)
    parameter_versions.publish(reason="Ahead of PJM's posting.", version=draft.edit_version, by=admin)
    parameter_versions.propose_provisional(year=after, rate=Decimal("0.02"), by=admin)

    sheet = b"seller,resource,technology,zone,icap_mw\nExample Power,Uploaded CT,CT,PECO,75\n"
    upload = uploads.receive(kind="resources", file=ContentFile(sheet, "resources.csv"), by=admin)
    upload.refresh_from_db()
    uploads.confirm(upload=upload, fingerprint=upload.fingerprint, by=admin)
    header = "seller,resource,technology,zone,icap_mw,delivery_year,block_mw,price"
    sheet = f"{header}\nExample Power,Uploaded CT,CT,PECO,75,{auction.delivery_year},1,0\n".encode()
    upload = uploads.receive(kind="offers", file=ContentFile(sheet, "offers.csv"), auction=auction, by=seller)
    uploads.confirm(upload=upload, fingerprint=Upload.objects.get(pk=upload.pk).fingerprint, by=seller)
    sheet = b"seller,resource,block_mw,price\nExample Power,No Such Unit,ten,5\n"
    uploads.receive(kind="offers", file=ContentFile(sheet, "wrong.csv"), auction=auction, by=seller)

    _use_units_and_drafts(auction, seller, reviewer, admin)

    TOTP.activate(User.objects.get(email="consultant@advice.example"), TOTP_KEY)
    two_factor.set_rule(new=TwoFactorRule.OPTIONAL, by=admin)
    for model in (Letter, Run, Upload):
        wait_until(lambda jobs=model.objects: not jobs.filter(status__in=["queued", "running"]).exists(), 1)


def _use_units_and_drafts(auction, seller, reviewer, admin):
    until = auction.due(Deadline.REQUEST) + timedelta(days=1)
    extensions.extend_auction(
        auction=auction, deadline=Deadline.REQUEST, until=until, reason="A holiday.", by=reviewer
    )
    own = seller.sellers.get()
    unit = Resource(seller=own, name="Works CT", plant="Works", technology="combustion_turbine", zone="PECO")
    unit.icap_mw = Decimal(80)
    case = setup.save_resource(resource=unit, by=admin).cases.get(auction=auction)
    plants.save(case=case, values={"plant_aoml": cost(900_000)}, shares={}, version=0, by=seller)
    extensions.ask(case=case, deadline=Deadline.REQUEST, reason="An audit.", whole_portfolio=False, by=seller)
    buyer_side.open_review(case=case, basis="It serves its own load.", by=reviewer)
    sale = Sale(resource=unit, buyer=Seller.objects.exclude(pk=own.pk).earliest("pk"), name="Bought CT")
    sale.mw, sale.effective_on = Decimal(20), auction.window_opens
    sales.record(sale=sale, by=admin)

    waiting = Request.objects.filter(state="submitted", case__auction=auction).earliest("pk")
    review_drafts.keep(request=waiting, typed={"reasons": "Half a thought"}, by=reviewer)
    risk.assume(auction=auction, version=0, risk_cost=Decimal("0.12"), by=reviewer)
    batches.start(kind=BatchKind.PASSING, versions={case.reference: 0}, by=reviewer)
    form = PortfolioForm(None, auction=auction, seller=own, user=seller)
    shown = {field.html_name: field.value() for field in form if field.value() not in (None, False)}
    assert (
        _client(seller.email).post(reverse("portfolio_run_new", args=[auction.pk, own.reference]), shown).url
    )
    pdf = f"{auction.clearings.get().get_absolute_url()}?export=pdf"
    assert _client(reviewer.email).get(pdf).getvalue().startswith(b"%PDF")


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
                kind, most = (route, 1) if _SLOW.search(link) else ((email, route), 2)
                if link not in seen if is_record else of_route[kind] < most and link not in pages[email]:
                    seen.add(link)
                    of_route[kind] += 1
                    waiting.append(link)
    return {"pages": pages, "head": chain.head().digest}


def faults_of_pages(path, only_files):
    faults = []
    for email, pages in json.loads(Path(path).read_text())["pages"].items():
        client = _client(email)
        for address, digest in pages.items():
            if only_files and not digest:
                continue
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
        if run.is_portfolio:
            continue
        recipe = Recipe.from_record(run.recipe)
        again = simulate(execution.profile_of(recipe).profile, recipe.settings)
        found.append([presentation.model_name(run), presentation.expected_output(run), run.mean, again.mean])
    return found


def log_in(email, password):
    """Where the password leads, and then the authenticator's code."""
    client = Client(SERVER_NAME="localhost")
    second_step = client.post("/accounts/login/", {"login": email, "password": password}).url
    return [second_step, client.post(second_step, {"code": code(TOTP_KEY)}).url]
