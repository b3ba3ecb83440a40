"""Real workers and a real broker, killed."""

import json
import os
import signal
import sqlite3
from contextlib import closing

import pytest

from tests.simulations.fixtures import PROFILE
from tests.stack.harness import ROOT, free_port, manage, running_stack, wait_until

START = """
import sys
sys.path.insert(0, {root!r})
from msoc_review.accounts.models import User
from simulations.engine import Settings
from simulations.recipe import Recipe, Source
from simulations.services import runs
from tests.simulations.fixtures import PROFILE, add_history
from tests.stack.harness import wait_until

reviewer, _ = User.objects.get_or_create(email="reviewer@test.example", role="reviewer")
profile = add_history(PROFILE, reviewer, kind="profile")
wait_until(lambda: profile.refresh_from_db() or profile.status == "done")
settings = Settings(3366.27, seed=11, **{settings!r})
recipe = Recipe(settings, {{"profile": Source.of(profile)}}, all_methods=False)
runs.start(recipe=recipe, title="Run", seller_id=None, by=reviewer)
"""


@pytest.fixture(scope="module")
def stack():
    with running_stack("serve") as running:
        yield running


def start(stack, env=None, **settings):
    script = START.format(root=str(ROOT), settings=settings)
    done = manage(
        "shell", "--no-imports", "-c", f"exec({script!r}, {{}})", data_dir=stack.data_dir, **env or {}
    )
    assert done.returncode == 0, done.stderr


def latest(stack):
    with closing(sqlite3.connect(stack.data_dir / "msoc.sqlite3")) as database:
        database.row_factory = sqlite3.Row
        return database.execute("SELECT * FROM simulations_run ORDER BY id DESC").fetchone()


def test_a_run_whose_worker_is_killed_finishes_once_with_the_commands_answer(stack, tmp_path):
    size = {"method": "hourly", "years": 1_000_000, "stop_loss": 50_000}
    workers = stack.child("--queues=simulations")
    os.killpg(workers, signal.SIGSTOP)  # So that the run cannot end before the test is watching.
    start(stack, **size)
    os.killpg(workers, signal.SIGCONT)
    wait_until(lambda: latest(stack)["status"] != "queued", every=0.005)
    os.killpg(workers, signal.SIGKILL)
    assert latest(stack)["status"] == "running"
    wait_until(lambda: latest(stack)["status"] in ("done", "failed"))
    run = latest(stack)
    assert (run["status"], run["attempts"]) == ("done", 2)

    (tmp_path / "profile.csv").write_bytes(PROFILE.data)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in size.items()]
    command = [
        "cpqr",
        "--profile",
        str(tmp_path / "profile.csv"),
        "--charge-rate=3366.27",
        "--seed=11",
        "--format=json",
    ]
    printed = json.loads(manage(*command, *flags, data_dir=tmp_path).stdout)
    [result] = json.loads(run["result"])["methods"]
    assert [printed[name] for name in ("mean", "extreme", "cpqr")] == [
        result[name] for name in ("mean", "extreme", "cpqr")
    ]


def test_a_run_that_could_not_reach_the_broker_starts_later(stack):
    start(stack, env={"REDIS_URL": f"redis://127.0.0.1:{free_port()}/0"})
    wait_until(lambda: latest(stack)["status"] in ("done", "failed"))
    assert (latest(stack)["status"], latest(stack)["attempts"]) == ("done", 1)
