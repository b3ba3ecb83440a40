from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from msoc_review.accounts.models import AuditEvent
from msoc_review.core.errors import Conflict, Refusal
from offers import tasks
from offers.models import Auction, OfferRevision, Screening
from offers.rules import CapBasis
from offers.rules.calendar import Deadline, has_passed
from offers.services import certifications, declarations, extensions, offers, setup
from tests.world import filing, fresh, just_after, text_of_letter


def test_submitting_stores_verdict_findings_steps_and_parameters(world):
    world.prepare()
    offer = world.submit("13.77", "20").offer
    result = offer.screening.result
    assert (offer.state, offer.verdict, offer.cap) == ("submitted", "above_cap", Decimal("13.77"))
    assert offer.stake == Decimal("107168.46")  # 6.23 × 50 MW × 0.94 × 366 days
    assert [(finding["code"], finding["blocks"]) for finding in result["findings"]] == [("above_cap", [2])]
    assert result["limits"][0]["cap"]["steps"][-1]["formula"] == "D / (1 − E)"
    assert ("default_gross_acr", "51.30") in [
        (each["parameter"], each["value"]) for each in result["parameters"]
    ]


def test_a_sellers_claim_is_unverified_and_then_gives_way_to_the_monitor(world):
    world.prepare(verified=False)
    offer = world.submit("100", net_eas="0", ucap_factor="0.5").offer
    assert (offer.cap, offer.verdict, offer.is_unverified) == (Decimal("102.60"), "pass", True)
    with pytest.raises(Refusal, match="seller's own figures"):
        world.decide("approve")

    # The monitor gives EFORd only. The seller's UCAP factor would otherwise take precedence over it.
    case = world.set_figures()
    assert (case.offer.cap, case.offer.verdict, case.offer.is_unverified) == (
        Decimal("13.77"),
        "above_cap",
        False,
    )
    assert [each.result["verdict"] for each in case.screenings.all()] == ["above_cap", "pass"]


def test_a_draft_leaves_the_standing_offer_alone(world):
    world.prepare()
    case = world.submit("13")
    offers.save_draft(case=case, filing=filing("99"), version=case.offer.edit_version, by=world.colleague)
    offer = fresh(case).offer
    assert (offer.state, offer.verdict, offer.draft["blocks"][0]["price"]) == ("submitted", "pass", "99")


def test_revisions_are_frozen_and_a_repeat_adds_none(world):
    world.prepare()
    world.submit("13")
    offers.submit(case=world.case, filing=filing("13"), version=0, by=world.owner)
    case = world.submit("14")
    assert [each.content["blocks"][0]["price"] for each in case.offer_revisions.order_by("number")] == [
        "13",
        "14",
    ]


@pytest.mark.parametrize("model", [OfferRevision, Screening, AuditEvent])
def test_the_record_cannot_be_rewritten(world, model):
    world.submit("13")
    rows = model.objects.all()
    for change in (lambda: rows.update(id=rows[0].pk), lambda: rows._raw_delete("default")):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            change()


def test_the_later_of_two_edits_is_refused(world):
    offers.save_draft(case=world.case, filing=filing("1"), version=0, by=world.owner)
    with pytest.raises(Conflict):
        offers.submit(case=world.case, filing=filing("2"), version=0, by=world.colleague)
    assert not OfferRevision.objects.exists()


def test_withdrawing_and_submitting_again(world):
    world.submit("0")
    offers.withdraw(case=world.case, by=world.owner)
    with pytest.raises(Refusal, match="Withdrawn"):
        world.decide("dispute", "Too late.")
    assert world.submit("0").offer.revision.number == 2


@pytest.mark.parametrize("who", ["rival", "reviewer", "admin"])
def test_only_the_seller_files(world, who):
    with pytest.raises(Refusal):
        offers.submit(case=world.case, filing=filing("1"), version=0, by=getattr(world, who))
    with pytest.raises(Refusal):
        declarations.elect(cases=[world.case], basis=CapBasis.DEFAULT, by=getattr(world, who))


@pytest.mark.parametrize(
    ("day", "ends"),
    [
        (date(2027, 3, 13), datetime(2027, 3, 14, 5, tzinfo=UTC)),
        (date(2027, 3, 14), datetime(2027, 3, 15, 4, tzinfo=UTC)),  # Clocks went forward that day.
        (date(2027, 11, 7), datetime(2027, 11, 8, 5, tzinfo=UTC)),  # And back.
    ],
)
def test_a_deadline_ends_at_eastern_midnight(day, ends):
    assert (has_passed(day, ends - timedelta(seconds=1)), has_passed(day, ends)) == (False, True)


def extend_window(world, days):
    until = world.auction.window_closes + timedelta(days)
    extensions.extend(
        cases=[world.case], deadline=Deadline.OFFER, until=until, reason="Outage.", by=world.reviewer
    )


def test_a_closed_window_takes_no_offer_and_no_extension(world, travel):
    closes = world.auction.window_closes
    travel(just_after(closes) - timedelta(seconds=1))
    world.submit("0")
    travel(just_after(closes))
    with pytest.raises(Refusal, match="cannot reopen"):
        world.submit("1")
    with pytest.raises(Refusal, match="cannot reopen"):
        offers.withdraw(case=world.case, by=world.owner)
    with pytest.raises(Refusal, match="nothing reopens it"):
        extend_window(world, 1)


def test_a_window_that_is_extended_in_time_takes_a_late_offer(world, travel):
    extend_window(world, 1)
    travel(just_after(world.auction.window_closes))
    assert world.submit("1").offer.revision.number == 1


def test_missing_the_certifications_brings_the_floor(world, travel):
    world.set_figures()
    declarations.elect(cases=[world.case], basis=CapBasis.DEFAULT, by=world.owner)
    assert world.submit("13").offer.verdict == "pass"
    certifications.set_complete(auction=world.auction, is_complete=True, by=world.reviewer)
    travel(just_after(world.auction.certification_due))
    tasks.sweep()
    tasks.sweep()
    assert fresh(world.case).offer.verdict == "below_floor"
    assert "because of missed certifications" in text_of_letter(world.decide("dispute", "Low.").letters.get())
    assert (
        AuditEvent.objects.filter(subject=world.case.reference, action="case.certifications_missed").count()
        == 1
    )


def test_a_bulk_election_is_whole_or_nothing(world):
    with pytest.raises(Refusal):
        declarations.elect(cases=[world.case, world.rival_case], basis=CapBasis.DEFAULT, by=world.owner)
    assert fresh(world.case).election == "none"
    planned = world.add_case("Planned", status="planned")
    assert declarations.elect(cases=[world.case, planned], basis=CapBasis.DEFAULT, by=world.owner) == 1


@pytest.mark.parametrize("basis", [CapBasis.UNIT_SPECIFIC, CapBasis.OPPORTUNITY_COST, CapBasis.BRA_PRICE])
def test_a_seller_cannot_elect_a_cap_that_needs_review(world, basis):
    with pytest.raises(Refusal, match="cannot be elected"):
        declarations.elect(cases=[world.case], basis=basis, by=world.owner)


def test_a_new_tolerance_screens_offers_again(world):
    world.prepare()
    world.submit("13")
    world.auction.tolerance = Decimal(0)
    setup.save_auction(auction=world.auction, by=world.admin)
    tasks.sweep()
    assert fresh(world.case).offer.verdict == "below_competitive"


def test_a_resource_change_reaches_open_auctions_only(world):
    closed = world.add_auction(2024)
    Auction.objects.filter(pk=closed.pk).update(window_closes=date(2021, 1, 1))
    world.prepare()
    world.submit("13")
    resource = world.case.resource
    resource.icap_mw = Decimal(90)
    setup.save_resource(resource=resource, by=world.admin)
    assert fresh(world.case).offer.verdict == "invalid"
    assert resource.cases.get(auction=closed).icap_mw == 100


def test_a_retired_resource_cannot_be_offered(world):
    world.case.resource.is_retired = True
    setup.save_resource(resource=world.case.resource, by=world.admin)
    with pytest.raises(Refusal, match="retired"):
        world.submit("0")


def test_the_queues_price_is_one_that_earns_the_verdict(world):
    world.prepare()
    offer = world.submit("0", "14").offer  # The zero is much further from $13.77.
    assert (offer.verdict, offer.worst_price, offer.worst_limit) == ("above_cap", 14, Decimal("13.77"))
