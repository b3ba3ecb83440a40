"""Runs `manage.py demo` or `manage.py serve` as a real process.

with running_stack() as stack:
    login = stack.login("reviewer")
    page.goto(stack.url)
"""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
PATIENCE_SECONDS = 420  # The demo loads in a minute, but in several on a busy machine.
LOGIN_LINE = re.compile(r"^  (\S.*?) {2,}(\S+@\S+) {2,}(\S+)$", re.MULTILINE)


class Login(NamedTuple):
    role: str
    email: str
    password: str


@dataclass
class Stack:
    process: subprocess.Popen
    port: int
    data_dir: Path
    log: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def output(self):
        """Standard output and error so far, of every process."""
        return self.log.read_text()

    @property
    def logins(self):
        return [Login(*fields) for fields in LOGIN_LINE.findall(self.output)]

    def login(self, role):
        """The first login whose role holds this word, in any case."""
        matches = [login for login in self.logins if role.lower() in login.role.lower()]
        assert matches, f"No login for {role!r} in:\n{self.output}"
        return matches[0]

    def health(self, query=""):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as web:
            web.request("GET", f"/healthz{query}")
            response = web.getresponse()
            return response.status, json.load(response)

    def descendants(self):
        """{process id: command line}"""
        table = live_processes()
        found, parents = {}, {self.process.pid}
        while parents:
            children = {pid: command for pid, (parent, command) in table.items() if parent in parents}
            found |= children
            parents = set(children)
        return found

    def child(self, word):
        """The id of the one direct child whose command line holds the word."""
        [pid] = (
            pid
            for pid, (parent, command) in live_processes().items()
            if parent == self.process.pid and word in command
        )
        return pid

    def stop(self, number=signal.SIGTERM):
        """Signal the stack's own process, wait for it, and return its exit status."""
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE_SECONDS)
        finally:
            self.process.kill()


@contextmanager
def running_stack(command="demo", *flags, data_dir=None, env=None, launcher=MANAGE, quiet=False):
    """Yield a healthy Stack on a free port. It uses SQLite and the embedded broker unless `env` says not."""
    with tempfile.TemporaryDirectory(prefix="msoc-stack-") as scratch:
        data_dir, log = Path(data_dir or Path(scratch, "data")), Path(scratch, "log")
        port = int((env or {}).get("PORT") or free_port())
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*launcher, command, *flags, *(["--stop-with-parent"] if launcher is MANAGE else [])],
                env=environment(data_dir, PORT=str(port)) | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        stack = Stack(process, port, data_dir, log)
        try:
            wait_until(lambda: "Ctrl-C stops it." in stack.output or process.poll() is not None)
            assert process.poll() is None, "The stack did not start."
            yield stack
        finally:
            stack.stop()
            if not quiet:
                print(stack.output)  # pytest shows it when a test fails.


def manage(*arguments, data_dir, launcher=MANAGE, **env):
    """Run a command to its end."""
    return subprocess.run(
        [*launcher, *arguments],
        env=environment(data_dir, **{"PORT": str(free_port()), **env}),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


def environment(data_dir, **overrides):
    ours = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PORT", "MSOC_")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {"MSOC_DATA_DIR": str(data_dir)} | overrides


def written_mail(folder):
    """Each email that a site with no mail server has written there. One file can hold several."""
    for path in Path(folder).iterdir():
        yield from path.read_text().split("-" * 79)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def live_processes():
    """{process id: (parent's id, command line)}, without zombies."""
    table = subprocess.check_output(
        ["ps", "-A", "-ww", "-o", "pid=,ppid=,stat=,args="], text=True, errors="replace"
    )
    rows = (line.split(maxsplit=3) for line in table.splitlines())
    return {int(row[0]): (int(row[1]), row[-1]) for row in rows if not row[2].startswith("Z")}


def wait_until(condition, every=0.1):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"Still waiting after {PATIENCE_SECONDS} seconds."
        time.sleep(every)
