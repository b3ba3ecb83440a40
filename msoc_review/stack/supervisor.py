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

MAX_RESTARTS = 5  # Of a vital process. The others are restarted for ever.
PAUSES_SECONDS = (0, 1, 2, 4, 8, 15, 30)
STEADY_SECONDS = 60
STOP_GRACE_SECONDS = 10
POLL_SECONDS = 0.2
PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    process: Process
    popen: subprocess.Popen[bytes]
    started_at: float = field(default_factory=time.monotonic)
    restarts: int = 0  # Since it last ran steadily.
    restart_at: float | None = None  # Set while it is dead.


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
            _stop([child for child in group if child.restart_at is None])  # A dead one's id may be reused.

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
                    self._tend(child)
        return True

    def _tend(self, child: Child) -> None:
        if child.restart_at is None and child.popen.poll() is not None:
            _plan_restart(child)
        if child.restart_at is not None and time.monotonic() >= child.restart_at:
            child.popen = self._spawn(child.process)
            child.restart_at, child.started_at = None, time.monotonic()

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


def _plan_restart(child: Child) -> None:
    _kill_descendants(child)
    name, status, now = child.process.name, child.popen.returncode, time.monotonic()
    cause = f"killed by signal {-status}" if status < 0 else f"exit status {status}"
    if now - child.started_at >= STEADY_SECONDS:
        child.restarts = 0
    if child.process.is_vital and child.restarts >= MAX_RESTARTS:
        raise CommandError(f"Gave up: the {name} process died again after {MAX_RESTARTS} restarts ({cause}).")
    pause = 0 if child.process.is_vital else PAUSES_SECONDS[min(child.restarts, len(PAUSES_SECONDS) - 1)]
    logger.warning(
        "The %s process died (%s). Restarting it%s.", name, cause, f" in {pause} s" if pause else ""
    )
    child.restarts, child.restart_at = child.restarts + 1, now + pause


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
