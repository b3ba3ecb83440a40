"""Whatever people type stays text: in every page, letter, email, file name, archive and spreadsheet."""

import csv
import email.policy
import io
import socket
import zipfile
from xml.etree import ElementTree

import pytest
from django.core import mail
from django.core.files.base import ContentFile
from django.db import transaction
from django.urls import reverse
from pypdf import PdfReader

from msoc_review.accounts import notifications
from msoc_review.accounts.models import Seller, User
from offers.models import Resource
from offers.rules.requests.changes import Change
from offers.services import conversation, documents, letters
from offers.services.requests.reviewing import Finding
from simulations.models import History, Run
from tests.offers.workbooks.reading import sheets_of
from tests.test_access import planted, routes  # noqa: F401 (a fixture)
from tests.world import CLAIM, text_of_pdf

REVERSE = "\u202e"  # Shows the rest of its line from right to left.
TYPED = f"=1+1\"'><x-typed>{{{{ 7|add:7 }}}}{REVERSE}\r\nBcc: x@test.example"
PROJECT = {"investment": "1000000", "first_year": "2023/2024", "recovery_years": "10"}


@pytest.fixture
def typed(planted):  # noqa: F811
    for model in (Seller, Resource, User, History):
        for each in model.objects.all():
            model.objects.filter(pk=each.pk).update(name=f"{TYPED} {each.pk}")
    Seller.objects.update(address=TYPED)
    Run.objects.update(title=TYPED)
    for user in (planted.owner, planted.reviewer):
        user.refresh_from_db()
        conversation.post(case=planted.case, body=TYPED, share=True, by=user)
    documents.attach(case=planted.case, upload=ContentFile(b"a", TYPED), description=TYPED, by=planted.owner)
    planted.submit("20")
    planted.decide("dispute", TYPED)
    planted.act("ask", question=TYPED)
    planted.act("edit", values={"project_1": {"name": TYPED, **PROJECT}})
    planted.act("submit")
    planted.act("change_lines", changes={"project_1": Change(None, TYPED)})
    planted.act("determine", finding=Finding(TYPED))
    return planted


def formulas_in(response):
    content, name = response.getvalue(), response.get("Content-Disposition", "")
    if name.endswith('.csv"'):
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        return [cell for row in rows for cell in row if cell.startswith("=")]
    if name.endswith('.xlsx"'):
        book = zipfile.ZipFile(io.BytesIO(content))
        parts = [ElementTree.fromstring(book.read(part)) for part in book.namelist()]
        return [formula.text for part in parts for formula in part.findall(".//{*}c/{*}f")]
    return []


@pytest.mark.parametrize("role", ["owner", "reviewer", "admin"])
def test_in_every_page_and_export(typed, client_of, role):
    client, shown, exported = client_of(getattr(typed, role)), 0, 0
    for name, (method, arguments, allowed) in routes(typed).items():
        if method != "get" or role not in (allowed or ()) or name == "healthz":
            continue
        url = reverse(name, args=arguments)
        with transaction.atomic():
            responses = [client.get(url)]
            is_page = responses[0]["Content-Type"].startswith(("text/html", "image/svg"))
            page = responses[0].text if is_page else ""
            assert "<x-typed" not in page, name
            assert REVERSE not in page, name
            shown += "&lt;x-typed&gt;{{ 7|add:7 }}" in page
            responses += [
                client.get(url, {"export": kind}) for kind in ("csv", "xlsx") if f"export={kind}" in page
            ]
            for response in responses:
                assert name.endswith("_workbook") or formulas_in(response) == [], name
                exported += not response.streaming and b"'=1+1" in response.content
            transaction.set_rollback(True)
    assert shown > 10
    assert exported > 1


def test_in_live_workbooks(typed, client_of):
    client = client_of(typed.owner)
    for name, (_, arguments, _) in routes(typed).items():
        if name.endswith("_workbook"):
            response = client.get(reverse(name, args=arguments))
            assert sheets_of(response.content)["Calculation"][0][0].startswith("=1+1"), name
            formulas = formulas_in(response)
            assert formulas, name
            assert [each for each in formulas if "typed" in each] == [], name


def test_in_email(typed):
    notifications.send_waiting()
    mail.outbox.clear()
    conversation.post(case=typed.case, body="Hello", by=typed.owner)
    notifications.send_waiting()
    assert mail.outbox
    for sent in mail.outbox:
        received = email.message_from_bytes(sent.message().as_bytes(), policy=email.policy.default)
        assert "<x-typed>" in received["Subject"]
        assert REVERSE not in received["Subject"]
        assert (received["Bcc"], received.get_content_type()) == (None, "text/plain")


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../up.txt", "up.txt"),
        ("..\\..\\up.txt", "up.txt"),
        ("..", "document"),
        ('a";\r\nX-Typed: 1.txt', 'a";X-Typed: 1.txt'),
        (f"cost{REVERSE}fdp.exe", "costfdp.exe"),
        ("電" * 150 + ".pdf", "電" * 65 + ".pdf"),  # 65 × 3 + 4 bytes is the most that fits in 200.
    ],
)
def test_in_file_names_and_the_case_record(world, client_of, tmp_path, given, kept):
    document, client = world.attach(given), client_of(world.reviewer)
    conversation.post(case=world.case, body=TYPED, by=world.owner)
    response = client.get(reverse("document", args=[document.reference]))
    header = email.message_from_string(f"Content-Disposition: {response['Content-Disposition']}")
    assert (header.get_content_disposition(), header.get_filename()) == ("attachment", kept)

    record = client.get(reverse("case_record", args=[world.case.reference]))
    zipfile.ZipFile(io.BytesIO(record.getvalue())).extractall(tmp_path / "record")
    assert (tmp_path / "record/documents" / document.reference / kept).read_bytes() == b"secret costs"
    with (tmp_path / "record/conversation.csv").open(newline="") as file:
        assert list(csv.reader(file))[1][-1] == f"'{TYPED}"


def test_a_letter_prints_markup_and_fetches_nothing(world):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        markup = f'<img src="http://127.0.0.1:{listener.getsockname()[1]}/">'
        Seller.objects.filter(pk=world.seller.pk).update(name=f"</style>{markup}", address=markup)
        Resource.objects.filter(pk=world.case.resource_id).update(name=f"Unit{REVERSE}")
        world.prepare()
        world.submit("20")
        text = text_of_pdf(letters.as_pdf(world.decide("dispute", markup).letters.get()))
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert text.count(markup) == 3
    assert "for Unit (revision 1, submitted" in text


def test_a_long_name_leaves_a_letters_figures_on_the_page(world):
    world.prepare()
    world.file_request({**CLAIM, "project_1": {"name": "W" * 200, **PROJECT}})
    world.play("start_review", "change_lines", "determine")
    lefts = []

    def note(text, page_matrix, text_matrix, *_):
        if text.strip():
            lefts.append(page_matrix[0] * text_matrix[4] + page_matrix[4])

    for page in PdfReader(io.BytesIO(letters.as_pdf(world.case.letters.get()))).pages:
        page.extract_text(visitor_text=note)
    assert 500 < max(lefts) < (8.5 - 0.9) * 72  # The right margin of Letter paper, in points.
