"""A download holds the result that its page shows, and nothing that its reader may not see."""

import pytest
from django.urls import reverse

from msoc_review.accounts.models import AuditEvent
from offers.rules.requests.changes import Change
from offers.services.requests import reviewing
from tests.offers.workbooks.reading import figures_of, sheets_of
from tests.world import CLAIM, cost


@pytest.fixture
def get(world, client_of):
    world.prepare()

    def get(user, name, *arguments, status=200):
        response = client_of(user).get(reverse(name, args=arguments or [world.request.reference]))
        assert response.status_code == status
        return response.getvalue()

    return get


def test_a_screening(world, get):
    world.submit("0", "20")
    book = get(world.owner, "screening_workbook", world.case.reference, 1)
    figures = figures_of(book)
    assert [figures[label] for label in ("Net E&AS revenue", "EFORd", "Offer cap")] == [
        [14000],
        [0.06],
        [13.77],
    ]
    assert sheets_of(book)["Blocks"][2][3:] == [20, 13.77, "", 13.77, "Above cap"]
    assert AuditEvent.objects.filter(action="workbook.downloaded", subject=world.case.reference).count() == 1


def test_a_draft_is_the_sellers_alone(world, get):
    world.draft_request()
    assert figures_of(get(world.owner, "request_workbook"))["Offer cap"] == [76.22]
    get(world.reviewer, "request_workbook", status=404)
    assert not AuditEvent.objects.filter(action="workbook.downloaded").exists()


def test_the_monitor_gets_what_was_filed_and_not_the_sellers_later_edits(world, get):
    world.file_request()
    type(world.request).objects.update(draft=CLAIM | {"ame": cost(777_123)})
    figures = figures_of(get(world.reviewer, "request_workbook"))
    assert figures["AME: maintenance other than labor, total"] == [660_000]


def test_a_request_follows_the_monitors_figures_as_its_page_does_and_a_revision_does_not(world, get):
    world.file_request()
    world.set_figures(eford="0.2")
    # (110 − 14,000 / 365) / 0.8
    assert figures_of(get(world.owner, "request_workbook"))["Offer cap"] == [89.55]
    as_submitted = get(world.owner, "revision_workbook", world.request.reference, 1)
    assert figures_of(as_submitted)["Offer cap"] == [76.22]


def test_a_reviewers_work_shows_only_once_it_is_determined(world, get):
    world.file_request()
    world.act("start_review")
    before = sheets_of(get(world.owner, "request_workbook"))
    world.act("change_lines", changes={"ame": Change(cost(294_000), "Half is variable")})
    assert sheets_of(get(world.owner, "request_workbook")) == before
    get(world.owner, "determination_workbook", status=404)

    world.act("determine", finding=reviewing.Finding("See the lines."))
    book = get(world.owner, "determination_workbook")
    figures = figures_of(book, sides=3)
    assert figures["Quantity"] == ["Seller", "Monitor", "Difference"]
    assert figures["AME: maintenance other than labor, total"] == [660_000, 294_000, -366_000]
    # (1.1 × 3,294,000 / 100 / 366 − 14,000 / 365) / 0.94
    assert figures["Offer cap"] == [76.22, 64.51, -11.71]
    assert sheets_of(book)["Changes"][1][-2:] == [-11.71, "Half is variable"]
    get(world.rival, "determination_workbook", status=404)

    type(world.request).objects.update(changes={"ame": {"values": cost(1), "reason": "Second thoughts"}})
    assert sheets_of(get(world.owner, "determination_workbook")) == sheets_of(book)


def test_a_denial_shows_none_of_the_changes_that_were_tried(world, get):
    world.file_request()
    world.act("start_review")
    world.act("change_lines", changes={"ame": Change(cost(294_000), "Half is variable")})
    world.play("deny")
    get(world.owner, "determination_workbook", status=404)
