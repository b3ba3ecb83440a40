"""Co-owners are rivals, and so are the two sides of a sale. Neither can read the other's papers."""

import html
import io
import re
import zipfile
from collections import deque
from decimal import Decimal
from typing import NamedTuple

import pytest
from django.core import mail
from django.core.files.base import ContentFile
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import notifications
from msoc_review.accounts.models import User
from offers.models import Case, Document, Letter, Request, Sale
from offers.rules import Block
from offers.rules.filing import Filing
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import Method
from offers.services import conversation, documents, letters, offers, sales, screening
from offers.services.requests import reviewing, sharing
from offers.services.units import Placing
from tests.offers.services.standard import COSTS
from tests.world import analyst_of, cost, fresh, text_of_pdf

# Figures are looked for without their commas. None is round, so none turns up by chance.
OPERATORS_FIGURES = {"aoml": "3141593", "ame": "271829", "cut": "161803", "project": "1414213"}
OPERATORS_FIGURES |= {"cpqr": "17.39", "bilateral": "2236.07", "offer": "57.73"}
ADOPTERS_FIGURES = {"cpqr": "23.71", "bilateral": "1732.05", "offer": "66.26"}
BUYERS_FIGURES = {"offer": "86.47"}
KINDS = {"html", "csv", "xlsx", "pdf", "zip", "template", "email"}


class Party(NamedTuple):
    user: User
    case: Case
    secrets: list[str]


class Papers:
    """Plants one seller's papers, and keeps each secret. Every piece of text holds its codeword."""

    def __init__(self, world, case, codeword, figures):
        self.world, self.case, self.codeword, self.figures = world, case, codeword, figures
        self.user, self.secrets = analyst_of(case), list(figures.values())

    def words(self, what):
        self.secrets.append(f"{self.codeword}-{what}")
        return self.secrets[-1]

    def own_lines(self):
        return {
            "cpqr": {"basis": "simulation", "amount": self.figures["cpqr"], "note": self.words("risk")},
            "bilateral": {"amount": self.figures["bilateral"], "note": self.words("contract")},
        }

    def attach(self, name, **where):
        upload = ContentFile(self.words(f"{name}-content").encode(), f"{self.words(name)}.txt")
        description = self.words(f"{name}-description")
        documents.attach(case=self.case, upload=upload, description=description, by=self.user, **where)

    def submit(self):
        self.attach("ledger", request=self.world.request, lines=["cpqr"])
        self.request = self.world.act("submit", note=self.words("cover"))

    def file_costs(self):
        project = {"name": self.words("rotor"), "investment": self.figures["project"]}
        lines = {
            "aoml": cost(self.figures["aoml"], note=self.words("crew")),
            "ame": cost(self.figures["ame"]),
            "project_1": project | {"first_year": "2023/2024", "recovery_years": "10"},
            "revenue": {"basis": "projected", "projected": "9000", "note": self.words("outlook")},
        }
        self.world.draft_request(COSTS | lines | self.own_lines(), case=self.case)
        self.submit()

    def adopt(self):
        self.world.request = sharing.adopt(case=self.case, method=Method.ACR, by=self.user)
        self.world.act("edit", values=self.own_lines())
        self.submit()

    def have_it_determined(self):
        world, world.request = self.world, self.request
        world.act("start_review")
        world.act("ask", question=self.words("question"))
        world.act("answer", text=self.words("answer"))
        if "cut" in self.figures:
            world.act("change_lines", changes={"ame": Change(cost(self.figures["cut"]), self.words("why"))})
        world.act("determine", finding=reviewing.Finding(self.words("reasons"), accepts_revenue=True))
        world.act("agree")

    def offer_and_talk(self):
        case = fresh(self.case)
        filing = Filing((Block(case.position, Decimal(self.figures["offer"])),), note=self.words("bid"))
        self.attach("memo")
        offers.submit(case=case, filing=filing, version=case.offer.edit_version, by=self.user)
        conversation.post(case=case, body=self.words("message"), by=self.user)
        conversation.post(case=case, body=self.words("reply"), share=True, by=self.world.reviewer)
        self.world.decide("dispute", self.words("ruling"), case=case)

    def party(self):
        """With the references of its records, by which a page would point to them."""
        case = fresh(self.case)
        records = [case, *case.requests.all(), *case.documents.all(), *case.letters.all()]
        return Party(self.user, case, [*self.secrets, case.resource.name, *(x.reference for x in records)])


@pytest.fixture
def co_owners(standard):
    half, placing = {"icap_mw": Decimal(50)}, Placing("Joint unit", Decimal(100))
    operated = standard.ready(standard.add_case("Operated Half", placing, **half))
    other = standard.ready(standard.add_case("Other Half", placing, seller=standard.rival_seller, **half))
    operator = Papers(standard, operated, "heron", OPERATORS_FIGURES)
    adopter = Papers(standard, other, "otter", ADOPTERS_FIGURES)
    operator.file_costs()
    sharing.share(request=operator.request, by=operator.user)
    adopter.adopt()
    for each in (operator, adopter):
        each.have_it_determined()
        each.offer_and_talk()
    return operator.party(), adopter.party()


def sold(world, mw):
    old = Papers(world, world.case, "heron", OPERATORS_FIGURES)
    old.file_costs()
    old.have_it_determined()
    old.offer_and_talk()
    cap, terms = world.cap(), {"mw": Decimal(mw), "effective_on": timezone.localdate()}
    sale = Sale(resource=world.case.resource, buyer=world.rival_seller, name="Purchased Unit", **terms)
    sales.record(sale=sale, by=world.admin)
    bought = Case.objects.get(resource__name="Purchased Unit")
    assert world.cap(bought) == cap != "51.89"
    world.act("record_pjm")  # What is later decided reaches the buyer too.
    buyer = Papers(world, bought, "otter", BUYERS_FIGURES)
    buyer.offer_and_talk()
    return old.party(), buyer.party()


@pytest.fixture
def whole_sale(standard):
    return sold(standard, 100)


@pytest.fixture
def part_sale(standard):
    return sold(standard, 40)


def text_of(data):
    """Of any download. A workbook is a ZIP, so its hidden sheets and comments are read too."""
    if data.startswith(b"%PDF"):
        return text_of_pdf(data)
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return " ".join(f"{name} {text_of(archive.read(name))}" for name in archive.namelist())
    # The points of a chart and the widths of columns could match any figure.
    return html.unescape(re.sub(r"<(path|polyline|polygon|col)\b[^>]*>", "", data.decode(errors="replace")))


def kind_of(address, response):
    if "/template." in address:
        return "template"
    ending = re.search(r"\.(\w+)\"?$", response.get("Content-Disposition", ""))
    return ending[1] if ending else response["Content-Type"].split(";")[0].split("/")[1]


def crawl(client, case):
    """{(kind, address): text} for everything that links lead to, and for each upload template."""
    templates = [
        f"{reverse(f'upload_template_{ending}', args=[kind])}?auction={case.auction_id}"
        for kind in ("offers", "costs")
        for ending in ("csv", "xlsx")
    ]
    waiting, found = deque(["/", *templates]), {}
    seen = set(waiting)
    while waiting:
        response = client.get(address := waiting.popleft(), follow=True)
        assert response.status_code == 200, address
        kind, body = kind_of(address, response), response.getvalue()
        found[kind, address] = text_of(body)
        if kind != "html":
            continue
        # Only the reader's own account, and the parameters, which are public, are left out.
        links = re.findall(r'(?:href|src|hx-get)="([/?](?!static|accounts|parameters)[^"#]*)', body.decode())
        for link in map(html.unescape, links):
            link = address.partition("?")[0] + link if link.startswith("?") else link
            if link not in seen:
                seen.add(link)
                waiting.append(link)
    return found


def within(texts, secrets):
    """{secret: where it stands}. A PDF may break a line after a hyphen."""
    plain = {where: re.sub(r"(?<=\d),(?=\d{3})|(?<=-)\s+", "", text) for where, text in texts.items()}
    # A figure is not the seconds of a time, nor the middle of a longer number.
    patterns = {each: re.compile(rf"(?<![\d:]){re.escape(each)}") for each in secrets}
    found = {
        secret: [where for where, text in plain.items() if secret in text and pattern.search(text)]
        for secret, pattern in patterns.items()
    }
    return {secret: places for secret, places in found.items() if places}


def addresses_of(case):
    yield from (reverse(name, args=[case.reference]) for name in ("case", "case_record", "case_letters"))
    yield from (reverse(name, args=[case.reference, 1]) for name in ("screening", "screening_workbook"))
    for request in Request.objects.filter(case=case):
        for name in ("request", "request_explore", "request_workbook", "determination_workbook"):
            yield reverse(name, args=[request.reference])
        yield from (
            reverse(name, args=[request.reference, 1]) for name in ("request_revision", "revision_workbook")
        )
    yield from (reverse("document", args=[each.reference]) for each in Document.objects.filter(case=case))
    yield from (reverse("letter", args=[each.reference]) for each in Letter.objects.filter(case=case))


@pytest.mark.parametrize("story", ["co_owners", "whole_sale", "part_sale"])
def test_each_side_reads_its_own_papers_and_none_of_the_others(story, request, standard, client_of):
    parties = request.getfixturevalue(story)
    screening.rescreen_owed(100)
    for pk in Letter.objects.values_list("pk", flat=True):
        letters.render(pk)
    notifications.send_waiting()
    for reader, other in (parties, parties[::-1]):
        client = client_of(reader.user)
        texts = crawl(client, reader.case)
        for number, message in enumerate(mail.outbox):
            if reader.user.email in message.recipients():
                texts["email", number] = f"{message.subject} {message.body}"
        assert {kind for kind, _ in texts} >= KINDS
        for letter in reader.case.letters.all():
            assert ("pdf", reverse("letter", args=[letter.reference])) in texts
        workbooks = [
            reverse("screening_workbook", args=[reader.case.reference, reader.case.offer.screening.number])
        ]
        for each in reader.case.requests.all():
            workbooks += [
                reverse(name, args=[each.reference])
                for name in ("request_workbook", "determination_workbook")
            ]
        assert {("xlsx", address) for address in workbooks} <= texts.keys()

        own = within(texts, reader.secrets)
        assert [secret for secret in reader.secrets if secret not in own] == []
        unlisted = {"template"} if reader.case.resource.is_retired else set()
        assert {kind for places in own.values() for kind, _ in places} >= KINDS - unlisted
        assert within(texts, other.secrets) == {}
        assert {client.get(address).status_code for address in addresses_of(other.case)} == {404}
