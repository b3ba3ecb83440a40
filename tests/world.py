"""The fixed cast of the tests: an owner, a colleague, a rival, a consultant, and the monitor's staff."""

import io
from datetime import datetime, time, timedelta
from decimal import Decimal

from django.core.files.base import ContentFile
from django.utils import timezone
from pypdf import PdfReader

from msoc_review.accounts.models import Role, Seller, User
from msoc_review.core.files import path_of
from offers.models import Auction, Case, Request, Resource
from offers.rules import Block, CapBasis
from offers.rules.calendar import EASTERN, default_dates
from offers.rules.filing import Filing
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import Method
from offers.services import (
    certifications,
    decisions,
    declarations,
    documents,
    letters,
    monitor,
    offers,
    setup,
)
from offers.services.requests import drafting, outcomes, reviewing

# With the default ACR of a combustion turbine in 2023/2024, these give the monitor's published $13.77.
EXAMPLE = {"net_eas": Decimal(14000), "eford": Decimal("0.06")}


SELLERS_MOVES = {"edit", "submit", "answer", "agree", "disagree", "commit", "withdraw"}


def cost(total, avoidable="1", **more):
    return {"total": str(total), "avoidable": avoidable, **more}


# 1.10 × (3,000,000 + 660,000) / 100 MW / 366 days = $110; less 14,000 / 365; over 0.94: $76.22.
# Without AME it is $90.1639, which gives $55.11.
CLAIM = {
    "aoml": cost(3_750_000, "0.8"),
    "ame": cost(660_000),
    "escalation": {"data_year": "2023", "rate": "0.03"},
}


def user(name, role, *sellers):
    made = User.objects.create(
        name=name.capitalize(), email=f"{name}@test.example", role=role, password="none"
    )
    made.sellers.set(sellers)
    return made


def filing(*prices, mw=100, **claims):
    blocks = tuple(Block(Decimal(mw) / len(prices), Decimal(price)) for price in prices)
    return Filing(blocks, {name: Decimal(value) for name, value in claims.items()})


def analyst_of(case):
    return case.seller.users.order_by("pk").first()


def fresh(case):
    return Case.objects.in_full().get(pk=case.pk)


def just_after(day):
    return datetime.combine(day + timedelta(days=1), time(), EASTERN)


def text_of_pdf(data):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages).split())


def text_of_letter(letter):
    letters.render(letter.pk)
    letter.refresh_from_db()
    assert letter.status == "done", letter.error
    return text_of_pdf(path_of(letter.stored_as).read_bytes())


class World:
    YEAR = 2023

    def __init__(self):
        self.seller = Seller.objects.create(name="Owner Power", address="1 Nowhere Street")
        self.rival_seller = Seller.objects.create(name="Rival Energy")
        self.owner = user("owner", Role.SELLER, self.seller)
        self.colleague = user("colleague", Role.SELLER, self.seller)
        self.rival = user("rival", Role.SELLER, self.rival_seller)
        self.consultant = user("consultant", Role.SELLER, self.seller, self.rival_seller)
        self.reviewer = user("reviewer", Role.REVIEWER)
        self.admin = user("admin", Role.ADMINISTRATOR)
        self.auction = self.add_auction(self.YEAR)
        self.case = self.add_case("Secret Station")
        self.rival_case = self.add_case("Rival Unit", seller=self.rival_seller)

    def add_auction(self, year, kind="BRA"):
        opens = timezone.localdate() + timedelta(days=160)
        dates = {deadline.value: day for deadline, day in default_dates(opens).items()}
        auction = Auction(
            start_year=year, kind=kind, window_opens=opens, window_closes=opens + timedelta(6), **dates
        )
        return setup.save_auction(auction=auction, by=self.admin)

    def add_case(self, name, placing=None, **changes):
        details = {
            "seller": self.seller,
            "technology": "combustion_turbine",
            "zone": "PECO",
            "icap_mw": Decimal(100),
        }
        resource = setup.save_resource(
            resource=Resource(name=name, **details | changes), placing=placing, by=self.admin
        )
        return fresh(resource.cases.get(auction=self.auction))

    def set_figures(self, case=None, **figures):
        case = fresh(case or self.case)
        values = {name: None if value is None else Decimal(value) for name, value in figures.items()}
        monitor.set_figures(
            case=case, figures=values or EXAMPLE, version=case.figures_version, by=self.reviewer
        )
        return fresh(case)

    def prepare(self, case=None, *, verified=True):
        """Certified, on the default cap, and with the monitor's figures unless told otherwise."""
        case = case or self.case
        analyst = analyst_of(case)
        certifications.certify(cases=[case], state_support=False, buyer_side_power=False, by=analyst)
        declarations.elect(cases=[case], basis=CapBasis.DEFAULT, by=analyst)
        return self.set_figures(case) if verified else fresh(case)

    def submit(self, *prices, case=None, **kwargs):
        case = fresh(case or self.case)
        analyst = analyst_of(case)
        offers.submit(
            case=case, filing=filing(*prices, **kwargs), version=case.offer.edit_version, by=analyst
        )
        return fresh(case)

    def decide(self, move, reasons="", *, case=None, anti_competitive=False):
        case = fresh(case or self.case)
        ruling = decisions.Ruling(move, reasons, anti_competitive)
        decisions.decide(case=case, ruling=ruling, version=case.offer.review_version, by=self.reviewer)
        return fresh(case)

    def attach(self, name="secret-costs.txt", content=b"secret costs"):
        return documents.attach(case=self.case, upload=ContentFile(content, name), by=self.owner)

    def draft_request(self, lines=None, method=Method.ACR, case=None):
        case = case or self.case
        request = drafting.start(case=case, method=method, by=analyst_of(case))
        self.request = drafting.save_lines(
            request=request, values=lines or CLAIM, version=0, by=analyst_of(case)
        )
        return self.request

    def support(self, *lines, content=b"Support"):
        case, upload = self.request.case, ContentFile(content, "support.pdf")
        return documents.attach(
            case=case, upload=upload, request=self.request, lines=lines, by=analyst_of(case)
        )

    def draft_floor(self, lines=None, method=Method.FLOOR_ACR, case=None):
        self.draft_request(lines, method, case)
        self.support("officer")
        return self.request

    def file_request(self, *args, **kwargs):
        self.draft_request(*args, **kwargs)
        return self.act("submit")

    def act(self, move, by=None, **given):
        """Make a move on the latest request, with ordinary arguments unless others are given."""
        request = Request.objects.get(pk=self.request.pk)
        version, today = {"version": request.review_version}, timezone.localdate()
        certified = drafting.Certification(
            "Test Officer", "CFO", list(drafting.statements_for(request.working_claim).values())
        )
        service, usual = {
            "edit": (
                drafting.save_lines,
                {"values": {"aae": cost(1000 + request.edit_version)}, "version": request.edit_version},
            ),
            "submit": (drafting.submit, {"certification": certified, "version": request.edit_version}),
            "start_review": (reviewing.start_review, {}),
            "ask": (reviewing.ask, {"question": "Why?", "answer_by": today, **version}),
            "answer": (drafting.answer, {"text": "Because.", "discard_changes": True}),
            "resume": (reviewing.resume, {}),
            "change_lines": (
                reviewing.save_changes,
                {"changes": {"ame": Change(None, "Major maintenance.")}, **version},
            ),
            "determine": (reviewing.determine, {"finding": reviewing.Finding("General reasons."), **version}),
            "deny": (
                reviewing.determine,
                {"finding": reviewing.Finding("No support.", denies=True), **version},
            ),
            "commit": (outcomes.commit, {"value": Decimal(60), **version}),
            "reinstate": (outcomes.reinstate, {"reasons": "It came too late.", **version}),
            "agree": (outcomes.agree, version),
            "disagree": (
                outcomes.disagree,
                {"values": [Decimal(70)], "reasons": "It is routine.", **version},
            ),
            "record_pjm": (
                outcomes.record_pjm,
                {"decision": outcomes.PjmDecision("sellers", today), **version},
            ),
            "refer": (outcomes.decide_referral, {"refer": True, "reasons": "It matters.", **version}),
            "withdraw": (drafting.withdraw, {}),
        }[move]
        actor = by or (analyst_of(request.case) if move in SELLERS_MOVES else self.reviewer)
        self.request = service(request=request, by=actor, **usual | given)
        return self.request

    def play(self, *names):
        for name in names:
            self.act(name)
        return self.request
