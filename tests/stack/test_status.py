"""The administrators' status page."""

import os
import shutil
from datetime import timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.apps import apps
from django.core import mail
from django.core.files.base import ContentFile
from django.core.mail.backends.locmem import EmailBackend
from django.utils import timezone

from msoc_review.accounts import notifications
from msoc_review.accounts.models import AuditEvent
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import Job
from msoc_review.stack import health
from msoc_review.stack.models import LastRun
from msoc_review.stack.status import jobs, upkeep
from msoc_review.stack.status.report import Report
from offers.models import Clearing, Letter, Resource, Upload
from offers.services import letters
from offers.uploads import jobs as uploads
from simulations.engine import Settings
from simulations.models import Run
from simulations.recipe import Recipe, Source
from simulations.services import execution, runs
from tests.simulations.fixtures import PROFILE, add_history, finish

SHEET = b"seller,resource,technology,zone,icap_mw\nOwner Power,Uploaded CT,CT,PECO,75\n"


def crash(*arguments, **more):
    raise RuntimeError("Secret 4,321.98")


@pytest.fixture
def well(world, monkeypatch):
    monkeypatch.setattr(health, "broker_answers", lambda: True)
    monkeypatch.setattr(health, "_every_queue_is_served", lambda: True)
    monkeypatch.setattr(health, "workers", dict)
    for of in (LastRun.Of.BEAT, LastRun.Of.BACKUP, LastRun.Of.VERIFY):
        LastRun.note(of)
    return world


@pytest.fixture(autouse=True)
def roomy_disk(monkeypatch):
    monkeypatch.setattr(upkeep, "LOW_DISK_BYTES", 1)


def problems():
    return [problem.what for problem in Report().problems()]


def sellers_run(world):
    history = add_history(PROFILE, world.owner, kind="profile", seller=world.seller, name="Secret history")
    recipe = Recipe(Settings(365, method="hourly", years=1000), {"profile": Source.of(history)})
    return runs.start(recipe=recipe, title="Secret run", seller_id=world.seller.pk, by=world.owner)


def test_every_kind_of_job_is_on_the_page():
    every = {model for model in apps.get_models() if issubclass(model, Job)}
    assert {kind.model for kind in jobs.KINDS.values()} == every


@pytest.mark.parametrize("address", ["/", "/status/"])
def test_with_no_broker_or_no_worker_the_page_opens_and_says_so(world, client_of, address):
    """No worker runs beside these tests, and a broker only with MSOC_TEST_REDIS_URL."""
    said = (
        "A worker does not answer" if os.environ.get("MSOC_TEST_REDIS_URL") else "The broker takes no work."
    )
    assert said in client_of(world.admin).get(address).text


def test_a_run_that_the_server_failed_at_is_counted_unnamed_and_tried_again(well, client_of, monkeypatch):
    run, admin = sellers_run(well), client_of(well.admin)
    assert jobs.tally("runs")[2:5] == (1, 0, run.created_at)
    with monkeypatch.context() as patched:
        patched.setattr(execution, "profile_of", crash)
        finish()
    assert problems() == ["Failed jobs: 1."]
    page = admin.get("/status/").text
    assert "An error in the server" in page
    assert [word for word in ("Secret", run.reference, "Owner Power") if word in page] == []

    assert "Queued 1 job again." in admin.post("/status/jobs/runs/retry/", follow=True).text
    finish()
    assert (Run.objects.get().status, problems()) == ("done", [])
    assert AuditEvent.objects.get(action="jobs.retried").internal


def test_a_letter_whose_worker_kept_dying_is_owed_for_ever_and_the_sweep_takes_it_again(well, travel):
    well.prepare()
    well.submit("0")
    letter = well.decide("approve", "Fine.").letters.get()
    Letter.objects.update(status="running", attempts=3, heard_at=timezone.now() - timedelta(days=30))
    letters.recover()
    assert jobs.tally("letters")[-2:] == (1, ["The worker stopped"])
    assert (jobs.retry("letters", by=well.admin), jobs.retry("letters", by=well.admin)) == (1, 0)
    assert Letter.overdue() == [letter.pk]
    letters.render(letter.pk)
    assert Letter.objects.get().status == "done"


def test_a_job_past_its_time_limit_counts_for_a_week(well, travel):
    Run.fail_overrun(sellers_run(well).pk, 600)
    assert jobs.tally("runs")[-2:] == (1, ["It passed its time limit"])
    travel(timezone.now() + timedelta(days=8))
    assert jobs.tally("runs").failed == 0


def test_a_sheet_refused_for_its_content_is_left_to_its_owner(well):
    uploads.receive(kind="resources", file=ContentFile(SHEET.replace(b"75", b"x"), "a.csv"), by=well.admin)
    assert Upload.objects.get().status == "failed"
    assert (jobs.tally("uploads").failed, jobs.retry("uploads", by=well.admin)) == (0, 0)


def test_a_retry_applies_no_upload(well, monkeypatch):
    uploads.receive(kind="resources", file=ContentFile(SHEET, "a.csv"), by=well.admin)
    upload = Upload.objects.get()
    with monkeypatch.context() as patched:
        patched.setattr(uploads.audit, "record", crash)
        uploads.confirm(upload=upload, fingerprint=upload.fingerprint, by=well.admin)
    assert jobs.retry("uploads", by=well.admin) == 1
    uploads.process(upload.pk)
    assert Upload.objects.values_list("status", "applied_at").get() == ("done", None)
    assert not Resource.objects.filter(name="Uploaded CT").exists()


def test_a_clearing_that_a_later_one_replaced_is_not_run_over_it(well):
    stopped = {"status": "running", "attempts": 3, "heard_at": timezone.now() - timedelta(hours=1)}
    Clearing.objects.create(auction=well.auction, created_by=well.reviewer, **stopped)
    Clearing.release_abandoned()
    assert jobs.tally("clearings").failed == 1
    Clearing.objects.create(auction=well.auction, created_by=well.reviewer, status="done")
    assert jobs.retry("clearings", by=well.admin) == 0


def test_only_an_administrator_retries_and_only_a_known_kind(well, client_of):
    with pytest.raises(Refusal, match="Only administrators"):
        jobs.retry("letters", by=well.reviewer)
    assert client_of(well.admin).post("/status/jobs/users/retry/").status_code == 404


def test_refused_mail_is_listed_and_goes_at_a_click(well, client_of, monkeypatch):
    def refuse(backend, messages):
        raise SMTPRecipientsRefused({well.owner.email: (450, b"Mailbox full")})

    notifications.notify([well.owner], "Something happened.", "/")
    with monkeypatch.context() as patched:
        patched.setattr(EmailBackend, "send_messages", refuse)
        notifications.send_waiting()
    admin = client_of(well.admin)
    assert "Users whose mail could not be sent: 1." in admin.get("/").text
    assert well.owner.email in admin.get("/status/").text
    notifications.send_waiting()
    assert mail.outbox == []
    admin.post("/status/mail/retry/")
    notifications.send_waiting()
    assert ([each.to for each in mail.outbox], problems()) == ([[well.owner.email]], [])


def test_what_nobody_has_done_shows_on_the_administrators_home_page(well, client_of, travel):
    assert "See the site" not in client_of(well.admin).get("/").text
    travel(timezone.now() + timedelta(days=3))
    assert problems() == [
        "Scheduled work has stopped: no mail, reminders or lapses.",
        "The last backup was 3 days ago.",
    ]
    assert "The last backup was 3 days ago." in client_of(well.admin).get("/").text
    assert "backup" not in client_of(well.reviewer).get("/").text


def test_a_failed_verify_shows_until_one_passes(well, client_of):
    LastRun.note(LastRun.Of.FAILED_VERIFY, "Found 2 faults.")
    assert problems() == ["The last verify failed."]
    assert "Found 2 faults." in client_of(well.admin).get("/status/").text
    LastRun.note(LastRun.Of.VERIFY)
    assert problems() == []


def test_a_full_disk_and_a_lost_mount_show(well, client_of, monkeypatch, settings, tmp_path):
    monkeypatch.setattr(upkeep, "LOW_DISK_BYTES", shutil.disk_usage(settings.DATA_DIR).total + 1)
    assert problems() == ["A disk is nearly full, or out of reach."]
    settings.FILES_DIR = tmp_path / "unmounted"
    assert "Out of reach" in client_of(well.admin).get("/status/").text
