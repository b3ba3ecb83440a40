import pytest
from django.db.models import Count

from msoc_review.core.errors import Refusal
from offers import demo
from offers.analyses.report import building as auction_report
from offers.models import Auction, BalancingStudy, Case, Letter, Offer, Request, Resource, Unit
from offers.models.workflow import OfferState, RequestState
from offers.rules import DeliveryYear, Verdict
from offers.rules.analyses.auction_report import CapType
from offers.services import parameters
from simulations import presentation
from simulations.models import Run
from tests.demo_figures import CT_GROSS_ACR, YEAR


def test_the_demo_shows_every_verdict_and_state(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    logins = demo.load()
    assert demo.load() == logins
    assert (Resource.objects.count(), Auction.objects.open().count()) == (61, 1)
    assert set(Offer.objects.values_list("verdict", flat=True)) == {"", *Verdict}
    assert set(Offer.objects.values_list("state", flat=True)) == set(OfferState)
    assert set(Request.objects.values_list("state", flat=True)) == set(RequestState)
    assert all(run.is_synthetic for run in Run.objects.filter(status="done")[:5].iterator())
    assert Run.objects.filter(status="done", batch="").exists()
    assert Letter.objects.filter(is_for_pjm=True).exists()
    assert Offer.objects.filter(withheld_mw__gt=0).exists()

    auction = Auction.objects.open().get()
    assert (auction.start_year, auction.window_opens.year) == (YEAR, YEAR - 3)
    figure = parameters.current().get(DeliveryYear(YEAR), "default_gross_acr", "combustion_turbine")
    assert (figure.value, figure.source) == (CT_GROSS_ACR, "Invented for the demo")

    joint = Unit.objects.annotate(owners=Count("resources__seller", distinct=True)).get(owners=2)
    adopted = Request.objects.exclude(adopts=None).get()
    assert {adopted.case.resource, adopted.adopts.case.resource} == set(joint.resources.all())

    notified = list(auction.letters.filter(case=None).values_list("seller", flat=True))
    assert len(notified) == len(set(notified)) == 6
    assert not auction.cases.filter(notice_lines=None).exists()

    assert set(Run.objects.values_list("status", flat=True)) == {"done"}
    assert max(map(presentation.expected_output, Run.objects.all())) <= 1.1
    capped = {case.reference for case in auction.cases.all() if case.is_capped and not case.is_retired}
    assert set(Run.objects.exclude(batch="").values_list("subject", flat=True)) == capped

    clearing = auction.clearings.done().get()
    prices = {lda: each.price for lda, each in clearing.found.mitigated.ldas.items()}
    curve = next(area.points for area in clearing.given.market.areas if area.name == "RTO")
    assert curve[-1][1] < prices["RTO"] < curve[0][1]
    assert [lda for lda, price in prices.items() if price > prices["RTO"]] == ["DOM"]

    report = auction_report.build(auction, Case.objects.all())
    assert [each.label for each in report.by_cap_type] == [
        each.label for each in CapType if each != "bra_price"
    ]
    assert BalancingStudy.objects.get().result["years"][1]["estimated_intervals"] == 144


def test_the_demo_keeps_out_of_real_data(world):
    with pytest.raises(Refusal, match="real accounts"):
        demo.load()
