"""One stack, started while its Redis is down, meets each trouble in turn."""

import os
import secrets
import signal
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from socket import gethostname
from types import SimpleNamespace

import pytest
from redis import Redis

from msoc_review.celery import QUEUES, app, impatient_connection
from msoc_review.stack import health, processes
from msoc_review.stack.supervisor import Supervisor
from tests.stack.harness import free_port, live_processes, wait_until
from tests.stack.proxy import Proxy
from tests.stack.traffic import fetch

NO_BROKER = (503, {"database": True, "broker": False, "worker": False, "beat": True})


@pytest.fixture(scope="module")
def started(new_site):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, Supervisor(cwd=folder, env=os.environ) as server:
        path = Path(folder, "broker.sock")
        server.start(processes.broker(path, path.parent))
        wait_until(path.exists)
        with closing(Proxy(path)) as proxy, Redis(unix_socket_path=str(path)) as redis:
            site = new_site(sqlite=True, with_tables=True, REDIS_URL=f"redis://127.0.0.1:{proxy.port}/0")
            with site.serving(DJANGO_SETTINGS_MODULE="tests.stack.hurried.settings") as stack:
                at_first = (stack.output, stack.health(), fetch(stack.port, "/accounts/login/").status)
                proxy.open()
                yield SimpleNamespace(site=site, stack=stack, proxy=proxy, redis=redis, at_first=at_first)


@pytest.fixture
def up(started):
    wait_until(lambda: started.stack.health()[0] == 200)
    return started


def wait_for_work(up):
    """Only a sweep, which beat sends and a worker takes, clears an expired session."""
    key = secrets.token_hex()[:32]
    up.site.query(f"INSERT INTO django_session VALUES ('{key}', '', '2000-01-01')")
    wait_until(lambda: not up.site.count(f"django_session WHERE session_key = '{key}'"))
    wait_until(lambda: up.stack.health()[0] == 200)


def test_starts_without_its_broker_and_works_once_that_is_back(up):
    output, answers, page = up.at_first
    assert "Check REDIS_URL. Pages work; mail, letters and other jobs wait" in output
    assert "Connection refused" in output
    assert (answers, page) == (NO_BROKER, 200)
    wait_for_work(up)
    wait_until(lambda: "The broker is back" in up.stack.output)


def test_a_job_that_hangs_fails_once_and_stores_nothing(up):
    up.site.call("start_jobs_that_hang", package="tests.stack.hurried")
    for table in ("accounts_printout", "simulations_run"):
        wait_until(lambda table=table: up.site.count(f"{table} WHERE status = 'failed'"))
        reason = "It was stopped, because it ran longer than its limit of 3 seconds."
        assert up.site.query(f"SELECT error, attempts FROM {table}") == [(reason, 1)]
    assert not up.site.count("django_session WHERE session_key = 'half'")
    wait_for_work(up)


def test_workers_and_beat_get_over_connections_that_fall_silent(up):
    up.proxy.silence()
    wait_for_work(up)
    wait_until(lambda: up.redis.info("clients")["blocked_clients"] == 2)  # Each worker waits for tasks.


def test_pages_stay_up_while_the_broker_is_read_only(up):
    web = up.stack.child("gunicorn")
    up.redis.replicaof("127.0.0.1", free_port())
    try:
        wait_until(lambda: "The worker process died" in up.stack.output and "read only" in up.stack.output)
        assert up.stack.health() == NO_BROKER
        assert fetch(up.stack.port, "/accounts/login/").status == 200
    finally:
        up.redis.replicaof("NO", "ONE")
    wait_for_work(up)
    assert up.stack.child("gunicorn") == web
    assert "ReadOnlyError, at:" not in up.stack.output  # A trace at every restart would fill the log.


def test_notices_a_beat_that_has_stopped(up):
    beat = up.stack.child("--scheduler")
    with up.site.connect() as database:
        database.execute("BEGIN IMMEDIATE")  # So that beat does not stop with the lock in its hands.
        os.kill(beat, signal.SIGSTOP)
        database.execute("UPDATE stack_lastrun SET at = '2000-01-01'")
        database.execute("COMMIT")
    try:
        status, answers = up.stack.health()
        assert (status, answers["beat"]) == (503, False)
    finally:
        os.kill(beat, signal.SIGCONT)
    wait_until(lambda: up.stack.health()[0] == 200)


def test_notices_a_worker_that_answers_but_takes_no_task(up, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", up.site.env["REDIS_URL"])
    names = {role: [f"{role}-{up.stack.process.pid}@{gethostname()}"] for role in QUEUES}
    wait_until(lambda: health.workers() == names)
    monkeypatch.setattr(health, "STARVED_AFTER_SECONDS", 0.001)
    wait_until(health._every_queue_is_served)  # Idle is not starved.

    worker = up.stack.child("--queues=simulations")
    pool = [pid for pid, (parent, _) in live_processes().items() if parent == worker]
    with ExitStack() as stopped:
        for pid in pool:
            os.kill(pid, signal.SIGSTOP)
            stopped.callback(os.kill, pid, signal.SIGCONT)
        with impatient_connection() as connection:
            for _ in range(10):
                app.send_task("simulations.tasks.work", connection=connection)
        wait_until(
            lambda: not health._every_queue_is_served() and health.worker_answers(*names["simulations"])
        )
    wait_until(health._every_queue_is_served)
