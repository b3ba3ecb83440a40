import pytest

from msoc_review.core.errors import Refusal
from offers import demo
from offers.analyses.report import building as auction_report
from offers.models import Auction, BalancingStudy, Case, Letter, Offer, Request, Resource
from offers.models.workflow import OfferState, RequestState
from offers.rules import Verdict
from offers.rules.analyses.auction_report import CapType
from simulations.models import Run


def test_the_demo_shows_every_verdict_and_state(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    logins = demo.load()
    assert demo.load() == logins
    assert (Resource.objects.count(), Auction.objects.open().count()) == (60, 1)
    assert set(Offer.objects.values_list("verdict", flat=True)) == {"", *Verdict}
    assert set(Offer.objects.values_list("state", flat=True)) == set(OfferState)
    assert set(Request.objects.values_list("state", flat=True)) == set(RequestState)
    assert all(run.is_synthetic for run in Run.objects.filter(status="done")[:5].iterator())
    assert Run.objects.filter(status="done", batch="").exists()
    assert Letter.objects.filter(is_for_pjm=True).exists()
    report = auction_report.build(Auction.objects.open().get(), Case.objects.all())
    assert [each.label for each in report.by_cap_type] == [
        each.label for each in CapType if each != "bra_price"
    ]
    assert BalancingStudy.objects.get().result["years"][1]["estimated_intervals"] == 144


def test_the_demo_keeps_out_of_real_data(world):
    with pytest.raises(Refusal, match="real accounts"):
        demo.load()
