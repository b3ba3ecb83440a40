"""Runs a command with PostgreSQL and Redis: `with_services.py pytest -m database`.

It uses those that MSOC_TEST_DATABASE_URL and MSOC_TEST_REDIS_URL name. For one that is not named, it starts
a private server on loopback, installing the program if need be, and removes the data afterwards.
"""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import redis
import system_packages  # First: it puts the checkout on the path.

from tests.stack.harness import free_port, wait_until
from tests.stack.postgresql import running_postgresql


@contextmanager
def running_redis(folder: str) -> Iterator[str]:
    port = free_port()
    options = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]

    def answers() -> bool:
        with suppress(redis.ConnectionError), redis.Redis("127.0.0.1", port) as client:
            return bool(client.ping())
        return False

    with subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL) as server:
        try:
            wait_until(lambda: server.poll() is not None or answers())
            if server.poll() is not None:
                sys.exit("Redis did not start.")
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            server.terminate()


SERVICES = {
    "MSOC_TEST_DATABASE_URL": ("postgresql", running_postgresql),
    "MSOC_TEST_REDIS_URL": ("redis", running_redis),
}


def main(command: list[str]) -> int:
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    with ExitStack() as running:
        for variable, (package, start) in SERVICES.items():
            if os.environ.get(variable):
                continue
            system_packages.ensure(package)
            if not system_packages.PACKAGES[package].is_present():
                sys.exit(f"Or set {variable} to a server that is running.")
            # Not TMPDIR, which may be closed to the user that PostgreSQL runs as.
            folder = running.enter_context(tempfile.TemporaryDirectory(prefix="msoc-", dir="/tmp"))
            os.environ[variable] = running.enter_context(start(folder))
        return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
