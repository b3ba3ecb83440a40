import hashlib
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from msoc_review.core.errors import Conflict, Refusal
from msoc_review.core.files import path_of
from msoc_review.core.pdf import PdfUnavailable
from offers.models import BatchKind, Decision, Letter
from offers.services import batches, decisions, letters, offers
from offers.services.decisions import Ruling
from tests.world import World, fresh, text_of_letter


@pytest.fixture
def ready(world):
    world.prepare()
    return world


def test_a_dispute_letter_has_the_decision_reasons_and_derivation(ready):
    ready.submit("13.77", "20")
    reasons = 'Above the cap <img src="file:///etc/hostname"> & {{ 7|add:7 }}'
    letter = ready.decide("dispute", reasons).letters.get()
    text = text_of_letter(letter)
    for expected in (
        "Owner Power",
        "We dispute",
        "cap is $13.77",
        reasons,
        "D / (1 − E)",
        letter.reference,
        "Page 1 of",
    ):
        assert expected in text
    assert letter.sha256 == hashlib.sha256(path_of(letter.stored_as).read_bytes()).hexdigest()


def test_a_letter_states_shared_limits_and_steps_once(ready):
    ready.submit("15", "20")
    text = text_of_letter(ready.decide("dispute", "Too high.").letters.get())
    assert "For every block: competitive level $13.77; cap $13.77." in text
    assert "Block MW ICAP Price If mitigated Verdict" in text
    assert "Steps A to E are as under “Offer cap”." in text
    assert text.count("$14,000.00/MW-year ICAP") == 1
    assert (text.count("is above the offer cap of $13.77."), text.count("PJM lowers it to that")) == (2, 1)


def test_a_letter_is_rendered_once_with_the_figures_of_its_decision(ready):
    ready.submit("13")
    letter = ready.decide("approve").letters.get()
    ready.set_figures(net_eas="0")
    assert "$13.77" in text_of_letter(letter)
    first = letter.stored_as
    letters.render(letter.pk)
    assert Letter.objects.get().stored_as == first


def test_a_low_offer_found_anti_competitive_yields_a_notice_that_a_correction_withdraws(ready):
    ready.submit("0")
    with pytest.raises(Refusal, match="both"):
        ready.decide("approve", "Fine.", anti_competitive=True)
    notice, to_seller = ready.decide("dispute", "Far below cost.", anti_competitive=True).letters.all()
    assert "PJM Interconnection" in text_of_letter(notice)
    assert "notifying PJM" in text_of_letter(to_seller)
    withdrawal, approval = ready.decide("approve", "A contract explains it.").letters.all()[:2]
    assert (withdrawal.supersedes, approval.supersedes) == (notice, to_seller)
    assert f"supersedes letter {notice.reference}" in text_of_letter(withdrawal)


def test_an_offer_that_is_not_low_cannot_be_found_anti_competitively_low(ready):
    ready.submit("20")
    with pytest.raises(Refusal, match="No block"):
        ready.decide("dispute", "High.", anti_competitive=True)


@pytest.mark.parametrize(
    ("price", "mw", "move", "message"),
    [("13", 100, "dispute", "reasons"), ("20", 100, "approve", "reasons"), ("13", 101, "approve", "invalid")],
)
def test_refused_decisions_store_nothing(ready, price, mw, move, message):
    ready.submit(price, mw=mw)
    with pytest.raises(Refusal, match=message):
        ready.decide(move)
    assert not Letter.objects.exists()


@pytest.mark.parametrize("who", ["owner", "admin"])
def test_only_a_reviewer_decides(ready, who):
    case = ready.submit("13")
    with pytest.raises(Refusal, match="Only reviewers"):
        decisions.decide(case=case, ruling=Ruling("approve"), version=1, by=getattr(ready, who))


def test_a_decision_on_a_revision_since_replaced_is_refused(ready):
    seen = ready.submit("13").offer.review_version
    ready.submit("12.5")
    with pytest.raises(Conflict):
        decisions.decide(case=ready.case, ruling=Ruling("approve"), version=seen, by=ready.reviewer)


def test_an_approval_stands_until_its_figures_change(ready):
    ready.submit("13")
    ready.decide("approve")
    assert ready.set_figures(net_eas="14000.01").offer.state == "approved"  # Still $13.77.
    assert ready.set_figures(net_eas="15000").offer.state == "submitted"


def test_a_new_must_offer_shortfall_needs_a_new_decision(ready):
    ready.set_figures(icap_mw="50")
    ready.submit("13", mw=50)
    ready.decide("approve")
    assert ready.set_figures(icap_mw="100").offer.state == "submitted"


def test_an_offer_whose_low_prices_went_unchecked_is_not_routine(world):
    case = world.submit("0")
    assert case.offer.verdict == "pass"
    assert "not checked" in batches.obstacle(case, BatchKind.PASSING)


def test_a_disputed_offer_can_go_back_unchanged_and_withdrawing_it_withdraws_the_notice(ready):
    ready.submit("0")
    ready.decide("dispute", "Low.", anti_competitive=True)
    assert ready.submit("0").offer.state == "submitted"
    offers.withdraw(case=ready.case, by=ready.owner)
    assert "The seller has withdrawn" in text_of_letter(ready.case.letters.first())


def test_simultaneous_clicks_decide_once(committing):
    world = World()
    world.prepare()
    case = world.submit("20")

    def click(_):
        try:
            return decisions.decide(
                case=case, ruling=Ruling("dispute", "High."), version=1, by=world.reviewer
            )
        except Conflict:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sum(map(bool, pool.map(click, range(4)))) == 1
    assert (Decision.objects.count(), Letter.objects.count()) == (1, 1)


def test_bulk_approval_takes_only_routine_passes(ready):
    names = {"High": ("20", 100), "Short": ("13", 80), "Fine": ("13", 100)}
    cases = [
        ready.submit(price, mw=mw, case=ready.prepare(ready.add_case(name)))
        for name, (price, mw) in names.items()
    ]
    versions = {case.reference: case.offer.review_version for case in cases}
    batch = batches.start(kind=BatchKind.PASSING, versions=versions, by=ready.reviewer)
    assert (batch.decided, len(batch.skipped)) == (1, 2)
    assert [fresh(case).offer.state for case in cases] == ["submitted", "submitted", "approved"]


def test_a_long_batch_takes_turns_and_spends_no_attempts(ready, monkeypatch):
    monkeypatch.setattr(batches, "MOST_AT_ONCE", 1)
    monkeypatch.setattr(batches, "TURN_SECONDS", -1)
    cases = [ready.submit("13", case=ready.prepare(ready.add_case(name))) for name in "AB"]
    versions = {case.reference: case.offer.review_version for case in cases}
    batch = batches.start(kind=BatchKind.PASSING, versions=versions, by=ready.reviewer)
    for expected in [("queued", 1, 0), ("queued", 2, 0), ("done", 2, 1)]:
        batches.run(batch.pk)
        batch.refresh_from_db()
        assert (batch.status, batch.decided, batch.attempts) == expected


def test_without_pango_the_decision_stands_and_the_letter_can_be_tried_again(ready, monkeypatch):
    def no_pango(template, context):
        raise PdfUnavailable("Install Pango.")

    ready.submit("13")
    letter = ready.decide("approve").letters.get()
    with monkeypatch.context() as patch:
        patch.setattr(letters, "pdf_of", no_pango)
        letters.render(letter.pk)
    assert list(Letter.objects.values_list("status", "error")) == [("failed", "Install Pango.")]
    letters.retry(letter=letter, by=ready.reviewer)
    assert "We approve" in text_of_letter(letter)


def test_a_letter_whose_worker_keeps_dying_fails_with_a_reason(ready, travel):
    ready.submit("13")
    letter = ready.decide("approve").letters.get()
    statuses = []
    for _ in range(3):
        assert Letter.claim(letter.pk)
        assert Letter.claim(letter.pk) is None
        travel(timezone.now() + timedelta(minutes=5))
        letters.recover()
        statuses.append(Letter.objects.get().status)
    assert statuses == ["queued", "queued", "failed"]
