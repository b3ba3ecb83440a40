"""A private PostgreSQL and Redis on loopback, which can be killed and started again."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
import redis

from tests.stack.harness import free_port, live_processes, wait_until
from tests.stack.postgresql import find_postgresql, running_postgresql


class Server:
    def __init__(self, url: str, command: list[str], ping: Callable[[str], object], **options: Any) -> None:
        self.url, self._command, self._ping, self._options = url, command, ping, options

    def __enter__(self) -> "Server":
        self._start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.send_signal(signal.SIGINT)  # For both: stop now, without waiting for clients.
        self._process.wait()

    def _start(self) -> None:
        self._process = subprocess.Popen(self._command, cwd="/", stdout=subprocess.DEVNULL, **self._options)
        wait_until(self._answers)

    def _answers(self) -> bool:
        assert self._process.poll() is None, f"{self._command[0]} did not start."
        with suppress(psycopg.OperationalError, redis.ConnectionError):
            self._ping(self.url)
            return True
        return False

    def kill_and_restart(self) -> None:
        self._process.send_signal(signal.SIGSTOP)  # So that it starts no child after they are listed.
        children = {pid for pid, (parent, _) in live_processes().items() if parent == self._process.pid}
        for pid in (*children, self._process.pid):
            os.kill(pid, signal.SIGKILL)
        self._process.wait()
        wait_until(lambda: not children & live_processes().keys())
        self._start()


def _postgresql(folder: str) -> Server:
    with running_postgresql(folder):  # It makes the cluster, under a user that PostgreSQL accepts.
        owner = Path(folder).stat()
    user = {"user": owner.st_uid, "group": owner.st_gid, "extra_groups": []} if os.geteuid() == 0 else {}
    port = str(free_port())
    options = ["-D", f"{folder}/data", "-h", "127.0.0.1", "-p", port, "-k", "", "--log_min_messages=panic"]
    url, command = (
        f"postgresql://postgres@127.0.0.1:{port}/postgres",
        [find_postgresql() / "postgres", *options],
    )
    return Server(url, command, lambda url: psycopg.connect(url).close(), **user)


def _redis(folder: str) -> Server:
    port = str(free_port())
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
    return Server(f"redis://127.0.0.1:{port}/0", command, lambda url: redis.from_url(url).ping())


@contextmanager
def private_servers() -> Iterator[dict[str, Server]]:
    # Not TMPDIR, which may be closed to the user that PostgreSQL runs as.
    with (
        tempfile.TemporaryDirectory(prefix="msoc-", dir="/tmp") as folder,
        _postgresql(folder) as database,
        _redis(folder) as broker,
    ):
        yield {"postgresql": database, "redis": broker}
