import os
import socket
import tempfile
from pathlib import Path

import pytest
from celery import shared_task
from django.db import transaction
from kombu.transport.redis import Channel

from msoc_review.celery import app, impatient_connection
from msoc_review.core import jobs
from msoc_review.stack import health, processes
from msoc_review.stack.supervisor import Supervisor

pytestmark = pytest.mark.django_db(transaction=True)


@shared_task(name="tests.example")
def example(*args):
    raise AssertionError("Jobs must not run in the process that queues them.")


@pytest.fixture
def socket_path(monkeypatch, caplog):
    """Where jobs are sent. Nothing listens there yet."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # tmp_path can be too long for a socket.
        path = Path(folder, "broker.sock")
        monkeypatch.setenv("CELERY_BROKER_URL", f"redis+socket://{path}")
        monkeypatch.setattr(jobs, "_paused_until", 0.0)
        caplog.set_level("INFO", jobs.logger.name)
        yield path


@pytest.fixture
def supervisor(socket_path):
    with Supervisor(cwd=socket_path.parent, env=os.environ) as supervisor:
        yield supervisor


def start_broker(supervisor, socket_path):
    supervisor.start(processes.broker(socket_path, socket_path.parent))
    assert supervisor.watch(until=health.broker_answers, timeout=60)


def take_messages():
    with impatient_connection() as connection, connection.SimpleQueue("celery", no_ack=True) as queue:
        waiting = connection.default_channel.client.llen("celery")
        messages = [queue.get_nowait() for _ in range(waiting)]
        return [(message.headers["task"], message.payload[0]) for message in messages]


def test_a_job_is_queued_at_commit_and_not_before(supervisor, socket_path):
    start_broker(supervisor, socket_path)
    with transaction.atomic():
        jobs.enqueue(example.name, 7, "x")
        assert take_messages() == []
    assert take_messages() == [("tests.example", [7, "x"])]


def test_a_rolled_back_job_is_not_queued(supervisor, socket_path):
    start_broker(supervisor, socket_path)
    with transaction.atomic():
        jobs.enqueue(example.name, 1)
        transaction.set_rollback(True)
    jobs.enqueue(example.name, 2)
    assert take_messages() == [("tests.example", [2])]


def test_a_broker_that_is_down_is_only_logged_and_is_tried_again_later(
    supervisor, socket_path, caplog, monkeypatch
):
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 0)
    jobs.enqueue(example.name, 1)
    assert "The broker did not take tests.example" in caplog.text
    start_broker(supervisor, socket_path)
    jobs.enqueue(example.name, 2)
    assert take_messages() == [("tests.example", [2])]


def test_a_hung_broker_is_tried_once_for_hundreds_of_jobs(socket_path, caplog):
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(str(socket_path))
        silent.listen()
        with transaction.atomic():
            for number in range(500):
                jobs.enqueue(example.name, number)

        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()
    assert len(caplog.records) == 1


def test_a_broker_that_is_down_gives_a_command_no_warning(socket_path, caplog):
    jobs.enqueue(example.name, 1)
    assert [record.levelname for record in caplog.records] == ["INFO"]


def test_an_option_that_the_client_rejects_fails_no_page(socket_path, monkeypatch, caplog):
    monkeypatch.setenv("CELERY_BROKER_URL", f"redis+socket://{socket_path}?colour=red")
    jobs.enqueue(example.name, 1)
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert "colour" in health.broker_trouble()


def test_every_task_is_stopped_before_the_broker_would_send_it_again():
    app.loader.import_default_modules()
    limits = {name: task.time_limit for name, task in app.tasks.items()}
    assert {"offers.tasks.sweep", "simulations.tasks.work"} <= limits.keys()
    assert all(0 < limit < Channel.visibility_timeout for limit in limits.values())
