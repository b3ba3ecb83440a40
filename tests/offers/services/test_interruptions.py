"""Jobs that lose their database or their process part way, and what the sweep then does."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django import db
from django.core.files.base import ContentFile
from django.utils import timezone

from msoc_review.accounts import printouts
from msoc_review.accounts.models import Printout
from msoc_review.core.errors import Refusal
from offers.analyses.balancing import studies
from offers.market import jobs as clearings
from offers.models import BalancingStudy, Clearing, StudyFile, Upload
from offers.services import letters, terms
from offers.uploads import jobs as uploads
from offers.uploads.kinds.offers import OfferImporter
from simulations.models import History, Run
from simulations.services import execution, histories
from tests.offers.market.test_site import publish
from tests.world import fresh

GONE = db.OperationalError("server closed the connection unexpectedly")


class Killed(BaseException):
    """Nothing catches it, so it leaves the rows that SIGKILL would."""


@pytest.fixture
def once(monkeypatch):
    def fail_once(owner, name, error):
        real = getattr(owner, name)

        def fail(*arguments, **more):
            monkeypatch.setattr(owner, name, real)
            raise error

        monkeypatch.setattr(owner, name, fail)

    return fail_once


def sheet(price):
    header = "seller,resource,technology,zone,delivery_year,icap_mw,block_mw,price"
    return ContentFile(
        f"{header}\nOwner Power,Secret Station,CT,PECO,2023/24,100,100,{price}".encode(), "a.csv"
    )


def script(world, price):
    return uploads.run_now(
        kind="offers", file=sheet(price), auction=None, options={}, apply=True, by=world.owner
    )


def prices(world):
    return [block.price for block in terms.submitted_filing(fresh(world.case)).blocks]


def swept(model, run):
    """The newest job, after a long silence and a worker's turn."""
    model.objects.update(heard_at=timezone.now() - timedelta(hours=1))
    for pk in model.release_abandoned():
        run(pk)
    return model.objects.latest("pk")


@pytest.mark.parametrize("error", [GONE, db.InterfaceError("the connection is closed")])
def test_an_upload_outlasts_its_connection(world, once, error):
    upload = uploads.receive(kind="offers", file=sheet(12), by=world.owner)
    once(OfferImporter, "apply", error)
    uploads.confirm(upload=upload, fingerprint=Upload.objects.get().fingerprint, by=world.owner)
    assert prices(world) == []
    assert swept(Upload, uploads.process).applied_at
    assert prices(world) == [Decimal(12)]


def test_a_letter_outlasts_its_connection(world, once):
    world.prepare()
    world.submit("20")
    letter = world.decide("dispute", "Too high.").letters.get()
    once(letters, "log", GONE)
    letters.render(letter.pk)
    assert swept(type(letter), letters.render).status == "done"


def test_a_clearing_outlasts_its_connection(standard, once):
    publish(standard, ("demand_curve", "RTO", "100 @ 200; 200 @ 0"))
    standard.submit("150")
    once(clearings.market, "gather", GONE)
    clearings.run(clearings.start(auction=standard.auction, by=standard.reviewer).pk)
    assert swept(Clearing, clearings.run).status == "done"


def test_no_other_kind_of_job_fails_for_a_lost_connection(world, once):
    mine = {"name": "Any", "created_by": world.reviewer}
    load = StudyFile.objects.create()
    study, history = (
        BalancingStudy.objects.create(load=load, options={}, **mine),
        History.objects.create(**mine),
    )
    run = Run.objects.create(recipe={}, by_monitor=True, seller_may_see=False, monitor_may_see=True)
    printout = Printout.objects.create(user=world.reviewer, arguments=[])
    for job, module, step, work in (
        (study, studies, "_result", studies.run),
        (history, histories, "parse", histories.read),
        (run, execution, "_outcome", lambda pk: execution.execute(Run.claim(pk))),
        (printout, printouts, "import_string", printouts.make),
    ):
        once(module, step, GONE)
        work(job.pk)
        type(job).objects.update(heard_at=timezone.now() - timedelta(hours=1))
        assert type(job).release_abandoned() == [job.pk], job


def test_a_script_that_loses_its_connection_is_not_told_that_nothing_will_be_stored(world, once):
    once(OfferImporter, "apply", GONE)
    with pytest.raises(Refusal, match="may yet finish upload"):
        script(world, 12)
    swept(Upload, uploads.process)
    assert prices(world) == [Decimal(12)]


@pytest.mark.parametrize("step", ["plan", "apply"])
def test_a_killed_scripts_sheet_does_not_replace_a_later_one(world, once, step):
    once(OfferImporter, step, Killed())
    with pytest.raises(Killed):
        script(world, 12)
    script(world, 13)
    swept(Upload, uploads.process)
    assert prices(world) == [Decimal(13)]
    assert not Upload.objects.exclude(status="done").exists()


def test_a_script_stopped_with_ctrl_c_is_not_finished_by_a_worker(world, once):
    once(OfferImporter, "apply", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        script(world, 12)
    assert swept(Upload, uploads.process).status == "failed"
    assert prices(world) == []


def test_a_script_whose_case_changed_meanwhile_reads_it_again_and_applies(world, monkeypatch):
    prepare = OfferImporter.prepare

    def with_company(importer):
        monkeypatch.setattr(OfferImporter, "prepare", prepare)
        prepare(importer)
        world.submit("11")

    monkeypatch.setattr(OfferImporter, "prepare", with_company)
    assert script(world, 12).applied_at
    assert prices(world) == [Decimal(12)]
