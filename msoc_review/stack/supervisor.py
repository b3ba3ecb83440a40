"""Starts child processes, restarts those that die, and leaves none behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from django.core.management import CommandError

from msoc_review.stack.processes import Process

logger = logging.getLogger(__name__)

MAX_RESTARTS = 5
RESTART_WINDOW_SECONDS = 300
STOP_GRACE_SECONDS = 10
POLL_SECONDS = 0.2
PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    process: Process
    popen: subprocess.Popen[bytes]
    restarts: list[float] = field(default_factory=list)


class Supervisor:
    """A context manager. Leaving it stops the groups of children, last started first."""

    def __init__(self, *, cwd: Path, env: Mapping[str, str]) -> None:
        self._cwd = cwd
        self._env = env
        self._groups: list[list[Child]] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *exception: object) -> None:
        for group in reversed(self._groups):
            _stop(group)

    def start(self, *processes: Process) -> None:
        self._groups.append([])
        for process in processes:
            self._groups[-1].append(Child(process, self._spawn(process)))

    def watch(self, *, until: Callable[[], bool], timeout: float = float("inf")) -> bool:
        """Keep the children running until the condition holds. False means that time ran out."""
        deadline = time.monotonic() + timeout
        while not until():
            if time.monotonic() > deadline:
                return False
            time.sleep(POLL_SECONDS)
            for group in self._groups:
                for child in group:
                    if child.popen.poll() is not None:
                        self._restart(child)
        return True

    def _restart(self, child: Child) -> None:
        _kill_descendants(child)
        name, status, now = child.process.name, child.popen.returncode, time.monotonic()
        cause = f"killed by signal {-status}" if status < 0 else f"exit status {status}"
        child.restarts = [moment for moment in child.restarts if now - moment < RESTART_WINDOW_SECONDS]
        if len(child.restarts) >= MAX_RESTARTS:
            raise CommandError(
                f"Gave up: the {name} process died again after {MAX_RESTARTS} restarts ({cause})."
            )
        logger.warning("The %s process died (%s). Restarting it.", name, cause)
        child.restarts.append(now)
        child.popen = self._spawn(child.process)

    def _spawn(self, process: Process) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            process.command,
            cwd=self._cwd,
            env=self._env,
            stdin=subprocess.DEVNULL,
            pass_fds=process.inherited_fds,
            # Ctrl-C then reaches only us, and we stop the broker last.
            start_new_session=True,
            preexec_fn=partial(_die_with, os.getpid()),
        )


def _die_with(parent: int) -> None:
    """Have Linux kill this process if the supervisor is killed and cannot."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)


def _stop(children: list[Child]) -> None:
    for child in children:
        child.popen.terminate()
    deadline = time.monotonic() + STOP_GRACE_SECONDS
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.popen.wait(max(0, deadline - time.monotonic()))
        _kill_descendants(child)
        child.popen.wait()


def _kill_descendants(child: Child) -> None:
    """Kill whatever is left of the child's process group, the child included."""
    with suppress(ProcessLookupError, PermissionError):  # macOS raises the second for a group of zombies.
        os.killpg(child.popen.pid, signal.SIGKILL)
