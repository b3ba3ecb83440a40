"""SIGKILL, for each process in turn and then for all, while people work; and in the middle of long jobs."""

import os
import signal
import sys
from contextlib import ExitStack

import pytest

from tests.stack.harness import free_port, live_processes, wait_until
from tests.stack.killing.trials import trials_on
from tests.stack.traffic import at_work

JOBS = ("offers_letter", "simulations_run")


def kill(stack, name, pid):
    deaths = stack.output.count(f"The {name} process died")
    os.killpg(pid, signal.SIGKILL)
    wait_until(lambda: stack.output.count(f"The {name} process died") > deaths)


def kill_during_a_job(site, stack, name, word, table):
    """Returns the jobs that it had in hand."""
    pid, running = stack.child(word), f"SELECT id FROM {table} WHERE status = 'running'"
    caught = set()

    def catch():
        if site.query(running):
            os.killpg(pid, signal.SIGSTOP)
            caught.update(site.query(running))
            if not caught:
                os.killpg(pid, signal.SIGCONT)
        return caught

    wait_until(catch, every=0.02)
    kill(stack, name, pid)
    return caught


@pytest.mark.skipif(sys.platform != "linux", reason="Only on Linux does killing `serve` kill its processes.")
def test_nothing_acknowledged_is_lost_and_nothing_is_issued_twice(new_site):
    site = new_site(with_tables=True, PORT=str(free_port()))
    seeded = site.call("seed")
    with ExitStack() as stacks:
        stack = stacks.enter_context(site.serving())
        with at_work(site, stack.port, seeded) as users:

            def carry_on():
                before = len(users.acknowledged["offers"])
                wait_until(lambda: len(users.acknowledged["offers"]) >= before + 3)

            runs = kill_during_a_job(site, stack, "simulations", "--queues=simulations", "simulations_run")
            letters = kill_during_a_job(site, stack, "worker", "--queues=celery", "offers_letter")
            kill(stack, "broker", stack.child("valkey-server"))
            carry_on()
            for _ in range(4):
                kill(stack, "web", stack.child("gunicorn"))
                carry_on()
                if users.broken:
                    break
            assert users.broken, "No request was under way when the web server died."

            everything = stack.descendants()
            stack.stop(signal.SIGKILL)
            wait_until(lambda: not everything.keys() & live_processes().keys())
            stacks.enter_context(site.serving())
            carry_on()

        # Skips the minutes of patience. A job that is in fact running is then given to two workers.
        for table in JOBS:
            site.query(f"UPDATE {table} SET heard_at = '2020-01-01 00:00:00' WHERE status <> 'done'")
        wait_until(
            lambda: not any(site.count(f"{table} WHERE status IN ('queued', 'running')") for table in JOBS)
        )

    users.check_against(site.call("record"))
    for table, interrupted in zip(JOBS, (letters, runs), strict=True):
        assert site.query(f"SELECT status, error FROM {table} WHERE status <> 'done'") == []
        assert interrupted & set(site.query(f"SELECT id FROM {table} WHERE attempts > 1"))
    issued = "accounts_auditevent WHERE action = 'letter.issued'"
    assert site.query(f"SELECT summary FROM {issued} GROUP BY summary HAVING count(*) > 1") == []
    assert len(site.query("SELECT DISTINCT mean, extreme, cpqr FROM simulations_run")) == 1  # One seed.


@pytest.fixture(scope="module")
def trials(new_site):
    with trials_on(new_site(with_tables=True), sellers=2) as running:
        yield running


@pytest.mark.skipif(sys.platform != "linux", reason="Only on Linux do a worker's processes die with it.")
@pytest.mark.parametrize(
    ("moment", "victim"),
    [("import_sheet", "holder"), ("issuing", "holder"), ("pdfs", "holder"), ("clearing", "worker")],
)
def test_work_that_is_killed_half_done_ends_whole_and_once(trials, moment, victim):
    """`benchmarks.kills` has every pair."""
    assert trials.run(moment, victim).faults + trials.verify() == []
