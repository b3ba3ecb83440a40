"""A late start, extensions, the preview of a change of dates, and what an auction still needs."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import Notification, User
from msoc_review.core.errors import Refusal
from offers.models import Auction, BatchKind, Case, Concern, Letter
from offers.rules.calendar import Deadline
from offers.services import batches, certifications, deadlines, extensions, readiness, screening
from tests.world import fresh, just_after


def in_days(days):
    return timezone.localdate() + timedelta(days)


def tasks(auction):
    return [f"{task.subject} {task.rest}" for stage in readiness.stages(auction) for task in stage.tasks]


def test_a_late_start_marks_nobody(standard, client_of):
    form = {"start_year": "2031/2032", "kind": "BRA", "tolerance": "10%"}
    dates = {
        "window_opens": in_days(142),
        "window_closes": in_days(148),
    }  # Certifications were due 8 days ago.
    assert client_of(standard.admin).post(reverse("auction_new"), form | dates).status_code == 302
    deadlines.note_missed_certifications()
    cases = Case.objects.filter(auction__start_year=2031)
    assert [case.mopr_reasons for case in cases] == [[], []]
    home = client_of(standard.owner).get("/")
    assert "Record MOPR certifications" not in home.text


def test_a_closed_form_says_so_and_takes_a_request_for_more_time(standard, client_of, travel):
    travel(just_after(standard.auction.request_due))
    seller, case = client_of(standard.owner), standard.case
    ask = reverse("extension_ask", args=[case.reference])
    portfolio = [standard.auction.pk, standard.seller.reference]
    for url in (
        reverse("request_new", args=[case.reference]),
        *(reverse(each, args=portfolio) for each in ("elect", "certify")),
    ):
        assert f"{ask}?deadline=" in seller.get(url, {"case": case.reference}).text
    seller.post(ask, {"deadline": "request_due", "reason": "Our audit ran late."})
    assert "asks for an extension" in Concern.objects.open().get().message

    given = {"deadline": "request_due", "until": in_days(5), "reason": "A late start."}
    client_of(standard.reviewer).post(reverse("auction_extend", args=[standard.auction.pk]), given)
    assert [fresh(each).is_late_for(Deadline.REQUEST) for each in (case, standard.rival_case)] == [
        False,
        False,
    ]
    assert not Concern.objects.open().exists()
    assert "A late start." in seller.get("/").text
    assert Notification.objects.filter(user=standard.consultant, text__contains="is extended").count() == 1


def test_an_extension_cannot_pass_the_next_deadline(standard):
    with pytest.raises(Refusal, match="Move that date first"):
        extensions.extended(
            standard.auction, Deadline.REQUEST, standard.auction.determination_due + timedelta(1)
        )


def test_nothing_reopens_a_closed_window(standard, travel):
    standard.submit("50")
    travel(just_after(standard.auction.window_closes))
    given = {"deadline": Deadline.OFFER, "until": in_days(3), "reason": "Late.", "by": standard.reviewer}
    with pytest.raises(Refusal, match="nothing reopens"):
        extensions.extend(cases=[standard.rival_case], **given)
    with pytest.raises(Refusal, match="nothing reopens"):
        extensions.extend_auction(auction=standard.auction, **given)


def test_a_change_of_dates_shows_the_approvals_that_it_would_undo(standard, client_of):
    Case.objects.update(certified_at=None)
    certifications.set_complete(auction=standard.auction, is_complete=True, by=standard.admin)
    standard.submit("50")
    standard.decide("approve")
    client, url = client_of(standard.admin), reverse("auction_edit", args=[standard.auction.pk])
    form = client.get(url).context["form"]
    given = {each.name: each.value() or "" for each in form} | {"certification_due": in_days(-1)}

    preview = client.post(url, given)
    assert (preview.context["undone"], "Undoes “Approved”" in preview.text) == (1, True)
    assert Auction.objects.get().certification_due == standard.auction.certification_due
    assert client.post(url, given | {"previewed": "stale"}).status_code == 200

    client.post(url, given | {"previewed": preview.context["previewed"]})
    screening.rescreen_owed(10)
    assert (fresh(standard.case).offer.state, fresh(standard.case).offer.verdict) == (
        "submitted",
        "below_floor",
    )


def test_readiness_counts_what_is_missing_and_links_to_it(standard, client_of):
    for said in (
        "1 resource with no net revenue",
        "1 resource with no certification on record",
        "2 sellers not yet",
    ):
        assert any(task.startswith(said) for task in tasks(standard.auction))
    listed = (
        client_of(standard.admin).get(reverse("limits", args=[standard.auction.pk]), {"gap": "revenue"}).text
    )
    assert ("Rival Unit" in listed, "Secret Station" in listed) == (True, False)
    standard.ready(standard.rival_case)
    assert not any("revenue" in task or "no certification" in task for task in tasks(standard.auction))


def test_readiness_puts_certifications_before_day_135(standard):
    first, second, *_ = readiness.stages(standard.auction)
    assert [(standard.auction.window_opens - stage.day).days for stage in (first, second)] == [135, 120]
    assert first.tasks[0].rest == "with no certification on record"


def test_readiness_names_the_sellers_for_whom_nobody_can_log_in(standard, client_of):
    assert not any("user" in task for task in tasks(standard.auction))
    standard.rival_seller.users.update(password="!invited")
    standard.seller.users.update(is_active=False)
    standard.rival_seller.users.add(User.objects.create(email="new@test.example", password="!invited"))
    assert {
        "1 seller with no user: Owner Power",
        "1 seller whose users have not accepted their invitations: Rival Energy",
    } <= set(tasks(standard.auction))
    link = f"{reverse('sellers')}?access=nobody"
    pages = [
        client_of(each).get(standard.auction.get_absolute_url())
        for each in (standard.admin, standard.reviewer)
    ]
    assert [link in page.text for page in pages] == [True, False]
    assert [seller.name for seller in client_of(standard.admin).get(link).context["page"]] == ["Owner Power"]


@pytest.mark.parametrize(("today", "pressing"), [(200, [135]), (139, [135, 120]), (100, [135, 120, 90])])
def test_the_next_deadline_is_pressing_and_so_is_any_within_a_month(standard, today, pressing):
    stages, opens = readiness.stages(standard.auction), standard.auction.window_opens
    until = readiness.pressing_until(stages, opens - timedelta(today))
    assert [(opens - stage.day).days for stage in stages if stage.day <= until] == pressing


def test_many_offers_are_decided_by_the_worker_in_one_action(standard, client_of, monkeypatch):
    monkeypatch.setattr(batches, "MOST_AT_ONCE", 1)
    standard.ready(standard.rival_case)
    cases = [standard.submit("70", case=each) for each in (standard.case, standard.rival_case)]
    client, url = client_of(standard.reviewer), f"{reverse('queue_bulk')}?verdict=above_cap"
    versions = client.post(url, {"action": "dispute_all", "reasons": "Above the cap."}).context["versions"]
    given = {"action": "issue", "kind": BatchKind.FAILING, "offer": versions, "reasons": "Above the cap."}
    batch = client.post(url, given, follow=True).context["batch"]
    standard.submit("50")
    batches.run(batch.pk)
    assert [fresh(case).offer.state for case in cases] == ["submitted", "disputed"]
    assert ("Decided 1 of 2" in client.get(batch.get_absolute_url()).text, Letter.objects.count()) == (
        True,
        1,
    )


def test_marking_certifications_complete_shows_its_effects_first(standard, client_of, travel):
    travel(just_after(standard.auction.certification_due))
    client, url = client_of(standard.reviewer), reverse("certifications", args=[standard.auction.pk])
    preview = client.post(url, {"complete": ""})
    assert ("Rival Unit" in preview.text, fresh(standard.rival_case).mopr_reasons) == (True, [])
    client.post(url, dict(preview.context["posted"], previewed=preview.context["previewed"]))
    assert fresh(standard.rival_case).mopr_reasons == ["missed certifications"]
