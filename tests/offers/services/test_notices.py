"""Day-90 notices. With revenue of $12,000 the cap is (58.53 − 12,000 / 365) / 0.60 = $42.76."""

import pytest
from django.urls import reverse

from msoc_review.accounts.models import Notification
from msoc_review.core.errors import Conflict, Refusal
from offers.models import Concern
from offers.services import certifications, concerns, notices
from tests.world import text_of_letter


def issue(world):
    previewed = notices.fingerprint(notices.owed(world.auction))
    return notices.issue(auction=world.auction, previewed=previewed, by=world.reviewer)


def latest(world):
    return notices.issued(world.auction).filter(seller=world.seller).first()


def test_each_seller_gets_one_letter_with_its_own_resources(standard):
    standard.set_figures(standard.add_case("Unelected"), net_eas="10000", ucap_factor="0.6")
    assert issue(standard) == 2
    text = text_of_letter(latest(standard))
    assert all(words in text for words in ("Secret Station", "$51.89", "Unelected", "the default is $51.89"))
    assert "Rival" not in text
    with pytest.raises(Refusal, match="has been notified"):
        issue(standard)


def test_a_value_that_moves_is_frozen_flagged_and_corrected(standard, client_of):
    issue(standard)
    first = latest(standard)
    standard.set_figures(net_eas="12000")
    concern = Concern.objects.open().get()
    assert all(price in concern.message for price in ("$51.89", "$42.76"))
    assert Notification.objects.filter(user=standard.reviewer, text__contains="correction is owed").exists()
    seller = client_of(standard.owner)
    assert b"will send a corrected notice" in seller.get(standard.case.get_absolute_url()).content
    assert b"42.76" not in seller.get(first.get_absolute_url()).content
    with pytest.raises(Refusal, match="issue the correction"):
        concerns.close(concern=concern, note="Fine.", by=standard.reviewer)

    assert issue(standard) == 1
    assert all(words in text_of_letter(latest(standard)) for words in ("$51.89", "$42.76", first.reference))
    assert notices.standing(standard.auction) == (2, 0, 0, 1)


def test_a_value_that_moves_back_or_a_new_position_needs_no_correction(standard):
    issue(standard)
    standard.set_figures(net_eas="12000")
    standard.set_figures(net_eas="10000", icap_mw="80")
    assert (notices.owed(standard.auction), Concern.objects.open().count()) == ([], 0)


def test_what_is_issued_is_what_was_previewed(standard):
    previewed = notices.fingerprint(notices.owed(standard.auction))
    standard.set_figures(net_eas="12000")
    with pytest.raises(Conflict):
        notices.issue(auction=standard.auction, previewed=previewed, by=standard.reviewer)
    assert not notices.issued(standard.auction).exists()


def test_the_pages_preview_issue_and_show_progress(standard, client_of):
    client, url = client_of(standard.reviewer), reverse("notices_preview", args=[standard.auction.pk])
    preview = client.get(url)
    assert b"$51.89" in preview.content
    page = client.post(url, {"previewed": preview.context["previewed"]}, follow=True)
    assert b"0 of 2 PDFs" in page.content
    text_of_letter(latest(standard))
    assert b"1 of 2 PDFs" in client.get(page.request["PATH_INFO"], headers={"HX-Request": "true"}).content


def test_coming_under_mopr_with_no_default_floor_needs_a_correction(standard):
    hydro = standard.ready(
        standard.add_case("Dam", technology="hydro", status="planned", cleared_before=False)
    )
    issue(standard)
    certifications.certify(cases=[hydro], state_support=True, buyer_side_power=False, by=standard.owner)
    assert (issue(standard), "cannot make a valid offer" in text_of_letter(latest(standard))) == (1, True)


def test_the_reviewers_home_page_lists_notices_until_they_are_issued(standard, client_of):
    client = client_of(standard.reviewer)
    assert "Notify sellers" in client.get("/").text
    issue(standard)
    assert "Notify sellers" not in client.get("/").text
