"""PDFs that the worker makes, through the auction report."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import printouts, tasks
from msoc_review.accounts.models import AuditEvent, Printout
from msoc_review.core.files import path_of
from msoc_review.core.pdf import PdfUnavailable
from tests.world import text_of_pdf

BROWSER, POLL = {"Sec-Fetch-Mode": "navigate"}, {"HX-Request": "true"}


@pytest.fixture
def report(world):
    return reverse("portfolio_report", args=[world.auction.pk, world.seller.reference])


@pytest.fixture
def quickly(monkeypatch):
    """Where the layout is beside the point."""
    monkeypatch.setattr("offers.analyses.report.views.pdf_of", lambda *_: b"%PDF secret")


def order(client, report):
    return client.get(report, {"export": "pdf"}, headers=BROWSER).headers["Location"]


def test_a_person_waits_on_a_page_while_the_worker_makes_it(
    world, report, client_of, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []
    monkeypatch.setattr("msoc_review.core.jobs.publish", lambda *message: sent.append(message))
    client = client_of(world.owner)
    with django_capture_on_commit_callbacks(execute=True):
        waiting = order(client, report)
        assert order(client, report) == waiting
    [(task, arguments)] = sent
    assert task == tasks.make_printout.name
    assert "The PDF is being made" in client.get(waiting).text
    assert "HX-Refresh" not in client.get(waiting, headers=POLL).headers
    assert client.get(f"{waiting}&download=1").status_code == 503

    tasks.make_printout(*arguments)
    assert client.get(waiting, headers=POLL).headers["HX-Refresh"] == "true"
    downloads = AuditEvent.objects.filter(action="list.exported")
    assert not downloads.exists()
    file = client.get(client.get(waiting).headers["Refresh"].removeprefix("0; url="))
    assert "Owner Power · as of" in text_of_pdf(file.content)
    assert downloads.count() == 1


def test_a_script_gets_the_pdf_itself_though_no_worker_runs(world, report, client_of, quickly):
    response = client_of(world.owner).get(report, {"export": "pdf"})
    assert (response.headers["Content-Type"], response.content) == ("application/pdf", b"%PDF secret")


def test_only_who_asked_gets_it_and_only_while_they_may(world, report, client_of, quickly):
    consultant = client_of(world.consultant)
    file = f"{order(consultant, report)}&download=1"
    printouts.make(Printout.objects.get().pk)
    assert consultant.get(file).content == b"%PDF secret"

    on_rivals_page = file.replace(world.seller.reference, world.rival_seller.reference)
    assert client_of(world.rival).get(file).status_code == 404
    assert client_of(world.rival).get(on_rivals_page).status_code == 302
    assert client_of(world.owner).get(file).headers["Location"] == report
    world.consultant.sellers.remove(world.seller)
    assert [consultant.get(each).status_code for each in (file, on_rivals_page)] == [404, 302]


def test_a_failure_is_explained_on_the_page_that_it_came_from(world, report, client_of, monkeypatch):
    def no_pango(*_):
        raise PdfUnavailable("Install Pango.")

    monkeypatch.setattr("offers.analyses.report.views.pdf_of", no_pango)
    response = client_of(world.owner).get(report, {"export": "pdf"}, follow=True)
    assert response.redirect_chain == [(report, 302)]
    assert "Install Pango." in response.text


def test_it_is_removed_after_an_hour(world, report, client_of, quickly, travel):
    client = client_of(world.owner)
    waiting = order(client, report)
    printouts.make(Printout.objects.get().pk)
    path = path_of(Printout.objects.get().stored_as)
    printouts.sweep()
    assert path.exists()
    travel(timezone.now() + timedelta(minutes=61))
    tasks.sweep()
    assert not path.exists()
    assert "no longer kept" in client.get(waiting, follow=True).text
