"""Questions about a history's files, and histories that an earlier release read differently."""

from dataclasses import replace

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.core import files
from offers.risk.inputs import UsualInputs
from offers.rules import DeliveryYear, Figure
from offers.rules.simulation_inputs import areas_of
from offers.services import parameter_versions, parameters
from simulations import tasks
from simulations.history import Emergencies, File, Outages
from simulations.models import History, Run
from simulations.services import histories, rechecks, runs
from tests.simulations.fixtures import COVER, add_history, add_outages, add_shared, finish

pytestmark = pytest.mark.django_db
LOG = b"start,end,area,balancing_ratio\n2020-01-01 01:00,2020-01-01 02:00,RTO,0.8"
STACKED = File(
    "gads.csv",
    b"type,start (UTC),end (UTC),available_mw\n"
    b"D1,2015-01-01 00:00,2020-01-01 00:00,60\nD1,2015-01-02 00:00,2020-01-01 00:00,50",
)


def stored(history, kind):
    history.refresh_from_db()
    return kind.from_bytes(files.path_of(history.stored_as).read_bytes())


def add_record(world, file):
    owner = {"seller": world.seller, "unit": world.case.resource.reference}
    return add_history(file, world.owner, kind="outages", options={"icap_mw": "100", **COVER}, **owner)


def as_first_release_left_it(history, read=None):
    del history.report["readers"]
    if read:
        with files.storing([read.to_bytes()]) as file:
            history.stored_as, history.sha256 = file.name, file.sha256
    history.save()


def test_a_log_needs_its_period(world, client_of):
    def upload(**period):
        data = {"name": "Log", "uploads": SimpleUploadedFile("log.csv", LOG), **period}
        return client_of(world.reviewer).post(reverse("history_upload", args=["emergencies"]), data)

    assert upload().context["form"].errors.keys() == {"first_day", "last_day"}
    assert not History.objects.exists()
    upload(**COVER)
    assert History.objects.get().options == COVER


def test_a_stored_log_with_no_period_is_flagged_and_can_be_given_one(world, client_of):
    old, client = (
        add_history(File("log.csv", LOG), world.reviewer, kind="emergencies"),
        client_of(world.reviewer),
    )
    assert "Read it again" in client.get(reverse("histories")).text
    assert "The log states no period" in client_of(world.owner).get(old.get_absolute_url()).text
    client_of(world.owner).post(old.get_absolute_url(), COVER)
    assert History.objects.count() == 1  # It is the monitor's.
    client.post(old.get_absolute_url(), COVER)
    new = History.objects.first()
    histories.read(new.pk)
    assert stored(old, Emergencies).cover is None
    assert stored(new, Emergencies).cover == [1_388_552_400, 1_704_085_200]  # Midnight Eastern.
    assert (list(History.objects.usable()), new.is_shared, new.doubt) == ([new], True, "")


def test_a_log_may_name_an_lda_that_the_site_has_added(world):
    added = Figure(DeliveryYear(2030), "added_lda", "SOUTH_WEST", "RTO: AEP DOM", "A test")
    draft = parameter_versions.propose(figures=[added], summary="A test", by=world.admin)
    parameter_versions.publish(reason="A test.", version=draft.edit_version, by=world.admin)
    file = File("log.csv", LOG.replace(b"RTO", b"South West"))
    log = stored(add_history(file, world.reviewer, kind="emergencies", options=COVER), Emergencies)
    assert (log.event_areas, log.report.warnings) == ([["SOUTH_WEST"]], [])
    assert "SOUTH_WEST" in areas_of(parameters.current(), "AEP")


def test_the_site_offers_a_file_s_units(world, client_of):
    rows = b"Unit Code,type,start (UTC),end (UTC)\n101,U1,2015-01-01 01:00,2015-01-01 07:00\n"
    history = add_record(world, File("gads.csv", rows + b"102,U1,2016-01-01 01:00,2016-01-01 02:00"))
    client = client_of(world.owner)
    assert '<option value="102">' in client.get(history.get_absolute_url()).text
    client.post(history.get_absolute_url(), {"series": "102", **COVER})
    histories.read(history.pk)
    record = stored(history, Outages)
    assert (record.ends - record.starts).tolist() == [3600]


def test_a_record_whose_derates_were_summed_is_marked_and_its_run_still_repeats(world, client_of):
    add_shared(world)
    old = add_record(world, STACKED)
    right = stored(old, Outages)
    assert right.lost.tolist() == [0.4, 0.5]
    as_first_release_left_it(old, replace(right, ends=np.full(2, right.ends[1])))  # 0.4 + 0.5 at once.

    def start():
        recipe = replace(UsualInputs().recipe(world.case, 1), all_methods=False)
        run = runs.start(recipe=recipe, title="Run", seller_id=world.seller.pk, by=world.owner)
        finish()
        return Run.objects.get(pk=run.pk)

    run, client = start(), client_of(world.owner)
    assert "sized as GADS does" in client.get(run.get_absolute_url()).text
    assert "History in doubt" in client.get(reverse("runs")).text
    for _ in range(2):  # A second click makes no second copy.
        client.post(old.get_absolute_url(), COVER)
    [new] = History.objects.filter(pk__gt=old.pk)
    assert not History.objects.get(pk=old.pk).is_retired  # Until there is one to take its place.
    histories.read(new.pk)
    assert History.objects.get(pk=old.pk).is_retired
    assert new.get_absolute_url() in client.get(old.get_absolute_url()).text

    again = runs.repeat(run=run, by=world.owner)
    mended = start()
    assert Run.objects.get(pk=again.pk).mean == run.mean > mended.mean
    assert "should be read again" not in client.get(mended.get_absolute_url()).text
    assert rechecks.doubted_runs([run, mended]) == [run]


def test_the_sweep_marks_only_what_would_change(world, client_of):
    same = add_outages(world)
    record = stored(same, Outages)
    middles = (record.starts + record.ends) // 2
    halves = np.concatenate([record.starts, middles]), np.concatenate([middles, record.ends])
    as_first_release_left_it(same, Outages(record.report, *halves, np.tile(record.lost, 2), record.cover))
    log = add_history(File("log.csv", LOG), world.reviewer, kind="emergencies", options=COVER)
    as_first_release_left_it(log, replace(stored(log, Emergencies), event_areas=[["FE-ATSI"]]))
    while rechecks.unchecked():
        tasks.sweep()
    assert [each.pk for each in History.objects.all() if each.doubt] == [log.pk]
    assert "cannot change" in "".join(
        client_of(world.owner).post(same.get_absolute_url(), COVER).context["form"].non_field_errors()
    )
