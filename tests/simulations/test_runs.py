from datetime import timedelta

import pytest
from django.utils import timezone

from msoc_review.core.errors import Refusal
from msoc_review.core.files import path_of
from msoc_review.core.job_model import JobLost
from simulations.engine import Settings, simulate
from simulations.history import read_profile
from simulations.models import Run
from simulations.recipe import Recipe, Source
from simulations.services import dispatch, execution, runs
from tests.simulations.fixtures import PROFILE, add_history, add_outages, finish


@pytest.fixture
def start(world):
    profile = add_history(PROFILE, world.reviewer, kind="profile")

    def start(by=world.owner, **settings):
        recipe = Recipe(Settings(365, **settings), {"profile": Source.of(profile)})
        return runs.start(recipe=recipe, title="Run", seller_id=world.seller.pk, by=by)

    start.profile = profile
    return start


def stored(run):
    return Run.objects.get(pk=run.pk)


def test_a_run_finishes_once_and_repeats_exactly(world, start):
    run = start(seed=3)
    finish()
    first = stored(run)
    # 500 hours × 0.3 × (0.2 × 0.8 − 0.8 × 0.2), at $1 a day for each hour.
    assert first.mean == pytest.approx(0, abs=4 * first.result["methods"][0]["mean_error"])
    again = runs.repeat(run=first, by=world.colleague)
    finish()
    assert (stored(run).attempts, stored(run).finished_at) == (1, first.finished_at)
    assert stored(again).result == first.result


def test_cancelling_stops_the_worker_and_stores_no_result(world, start):
    run = Run.claim(start().pk)
    with pytest.raises(Refusal):
        runs.cancel(run=run, by=world.rival)
    runs.cancel(run=run, by=world.owner)
    execution.execute(run)
    assert (stored(run).status, stored(run).result) == ("cancelled", None)


def test_a_worker_that_was_given_up_on_cannot_finish_the_run(start, travel):
    slow = Run.claim(start().pk)
    travel(timezone.now() + timedelta(minutes=1))
    dispatch.recover()
    assert Run.claim(slow.pk).attempts == 2
    with pytest.raises(JobLost):
        slow.mark(status="done")


def test_a_run_that_keeps_killing_its_worker_fails_with_a_reason(start, travel):
    run = start()
    for _ in range(3):
        assert Run.claim(run.pk)
        travel(timezone.now() + timedelta(minutes=1))
        dispatch.recover()
    assert (stored(run).status, "3 times" in stored(run).error) == ("failed", True)


@pytest.mark.parametrize(("waiting", "status"), [(None, "queued"), (3, "queued"), (0, "failed")])
def test_only_lost_messages_count_against_a_run(start, travel, monkeypatch, waiting, status):
    run = start()
    monkeypatch.setattr(dispatch, "messages_waiting", lambda: waiting)
    travel(timezone.now() + timedelta(minutes=1))
    for _ in range(6):
        assert stored(run).status == "queued"
        dispatch.recover()
    assert stored(run).status == status


def test_a_damaged_history_is_noticed(start):
    run = start()
    path_of(start.profile.stored_as).write_bytes(b"damaged")
    execution._load.cache_clear()  # As in a worker that has not read it yet.
    execution._build_shared.cache_clear()
    finish()
    assert "no longer matches its hash" in stored(run).error


def test_one_user_cannot_fill_the_queue(start):
    for _ in range(runs.MAX_PENDING):
        start()
    with pytest.raises(Refusal, match="runs waiting"):
        start()


@pytest.mark.parametrize("who", ["consultant", "reviewer", "rival"])
def test_a_sellers_record_cannot_go_into_a_run_for_another(world, who):
    recipe = Recipe(Settings(365), {"outages": Source.of(add_outages(world))})
    with pytest.raises(Refusal, match="that seller only"):
        runs.start(recipe=recipe, title="Run", seller_id=world.rival_seller.pk, by=getattr(world, who))


def test_a_run_of_the_first_release_repeats_on_its_own_engine(world, start):
    run = start(seed=3)
    del run.recipe["engine"]
    again = runs.repeat(run=run, by=world.owner)
    finish()
    profile = read_profile([PROFILE]).profile
    first, second = (simulate(profile, Settings(365, seed=3), version=each).to_record() for each in "12")
    assert first != second
    assert (stored(again).result["methods"][0], stored(again).engine_version[0]) == (first, "1")
    assert (stored(run).result["methods"][0], stored(run).engine_version[0]) == (second, "2")
