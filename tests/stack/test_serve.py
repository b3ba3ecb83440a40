import os
import signal
import socket
import stat
import sys

import pytest

from tests.stack.harness import MANAGE, live_processes, manage, running_stack, wait_until

HEALTHY = (200, {"database": True, "broker": True, "worker": True, "beat": True})


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with running_stack("serve", data_dir=tmp_path_factory.mktemp("s") / "a b%20#?") as stack:
        yield stack


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """For stacks that run one after another, so that only the first has to make the tables."""
    return tmp_path_factory.mktemp("s") / ("too long a name for a socket " * 5).strip()


def test_is_healthy_by_the_time_it_prints_its_address(stack):
    assert f"running at {stack.url}\n" in stack.output
    assert stack.health() == HEALTHY


def test_has_no_logins_and_says_how_to_get_an_administrator(stack):
    assert stack.logins == []
    assert "invite_admin EMAIL" in stack.output


def test_the_data_folder_is_private(stack):
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in stack.data_dir.iterdir()}
    assert stat.S_IMODE(stack.data_dir.stat().st_mode) == 0o700
    assert modes["secret_key"] == modes["msoc.sqlite3"] == 0o600


def test_refuses_a_data_folder_in_use(stack):
    second = manage("serve", data_dir=stack.data_dir)
    assert second.returncode == 1
    assert f"already in use by process {stack.process.pid}." in second.stderr
    assert stack.health() == HEALTHY


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("valkey-server", {"database": True, "broker": False, "worker": False}),
        ("--queues=celery", {"database": True, "broker": True, "worker": False}),
        ("--queues=simulations", {"database": True, "broker": True, "worker": False}),
    ],
)
def test_is_unhealthy_while_a_process_hangs(stack, word, expected):
    pid = stack.child(word)
    os.kill(pid, signal.SIGSTOP)
    try:
        assert stack.health() == (503, expected | {"beat": True})
        assert stack.health("?only=database") == (200, {"database": True})
    finally:
        os.kill(pid, signal.SIGCONT)
    wait_until(lambda: stack.health() == HEALTHY)


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("broker", "valkey-server"),
        ("web", "gunicorn"),
        ("worker", "--queues=celery"),
        ("beat", "--scheduler"),
    ],
)
def test_restarts_a_process_that_dies(stack, name, word):
    pid = stack.child(word)
    os.kill(pid, signal.SIGKILL)
    wait_until(lambda: f"The {name} process died" in stack.output and stack.health() == HEALTHY)
    wait_until(lambda: any(word in command for command in stack.descendants().values()))
    assert stack.child(word) != pid


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=lambda number: number.name)
def test_a_stop_signal_leaves_no_process(folder, number):
    with running_stack("serve", data_dir=folder) as stack:
        started = stack.descendants()
        assert len(started) >= 4
        assert stack.stop(number) == 0
        assert not started.keys() & live_processes().keys()
        assert "Traceback" not in stack.output


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can tie a process's life to its parent's.")
def test_sigkill_leaves_no_process_and_the_folder_starts_again(folder):
    with running_stack("serve", data_dir=folder) as stack:
        started = stack.descendants()
        stack.stop(signal.SIGKILL)
        wait_until(lambda: not started.keys() & live_processes().keys())
    with running_stack("serve", data_dir=folder) as stack:
        assert stack.health() == HEALTHY


def test_stops_with_its_parent_when_asked(folder):
    shell = ["sh", "-c", '"$@" --stop-with-parent; exit', "sh", *MANAGE]
    with running_stack("serve", data_dir=folder, launcher=shell) as stack:
        started = stack.descendants()
        assert len(started) >= 5
        stack.stop(signal.SIGKILL)
        wait_until(lambda: not started.keys() & live_processes().keys())


def test_refuses_a_port_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = manage("serve", data_dir=tmp_path, PORT=str(port))
    assert result.returncode == 1
    assert f"Port {port} is already in use. Set PORT" in result.stderr


@pytest.mark.parametrize("command", ["serve", "migrate"])
def test_names_the_setting_when_the_database_is_not_there(tmp_path, command):
    result = manage(command, data_dir=tmp_path, DATABASE_URL="sqlite:///absent/msoc.sqlite3")
    assert result.returncode == 1
    assert "Cannot open the database. Check DATABASE_URL." in result.stderr
