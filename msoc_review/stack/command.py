"""The part that `demo` and `serve` share."""

import os
import signal
import socket
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial
from http.client import HTTPConnection, HTTPException
from typing import Any

from django import db
from django.conf import settings
from django.core.management import CommandError, CommandParser

from msoc_review.celery import QUEUES
from msoc_review.stack import claims, health, installation, processes, schema
from msoc_review.stack.base import PlainCommand
from msoc_review.stack.layout import Layout
from msoc_review.stack.models import LastRun
from msoc_review.stack.supervisor import Supervisor

BROKER_START_SECONDS = 10
SITE_START_SECONDS = 120
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class StackCommand(PlainCommand):
    def prepare(self) -> list[str]:
        """Runs once the database and broker are up. Returns lines to print under the address."""
        raise NotImplementedError

    def layout(self, options: dict[str, Any]) -> Layout:
        return Layout()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--new-key",
            action="store_true",
            help="Accept a secret key other than the one that this installation has used.",
        )
        parser.add_argument(
            "--stop-with-parent",
            action="store_true",
            help="Stop when the process that started this one ends.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        _interrupt_on_stop_signals()
        parent = os.getppid() if options["stop_with_parent"] else None
        try:
            self._run(self.layout(options), new_key=options["new_key"], parent=parent)
        except KeyboardInterrupt:
            with suppress(OSError):  # After a hang-up there is no terminal to write to.
                self.say("Stopped.")

    def _run(self, layout: Layout, *, new_key: bool, parent: int | None) -> None:
        with ExitStack() as held:
            held.enter_context(claims.data_folder(settings.DATA_DIR))
            listener = None
            if "web" in layout.roles:
                listener = held.enter_context(claims.port(str(layout.address), settings.PORT))
            supervisor = held.enter_context(Supervisor(cwd=settings.PACKAGE_DIR.parent, env=_environment()))
            self.say(f"Starting, with data in {settings.DATA_DIR}")
            _join_installation(new_key=new_key)
            _start_broker(supervisor)
            notes = self.prepare()
            _start_site(supervisor, layout, listener)
            self.say(f"\n{layout.describe()}", *notes, "\nCtrl-C stops it.")
            supervisor.watch(until=lambda: parent not in (None, os.getppid()))

    def say(self, *lines: str) -> None:
        self.stdout.write("\n".join(lines))
        self.stdout.flush()


def _interrupt_on_stop_signals() -> None:
    def interrupt(*details: object) -> None:
        # Only once: make passes on a signal that we may also have had, and clean-up must finish.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    for number in STOP_SIGNALS:
        if not (number == signal.SIGHUP and under_nohup):
            signal.signal(number, interrupt)


def _environment() -> dict[str, str]:
    """The children start in another folder, where a relative path would mean something else."""
    folders = {"MSOC_DATA_DIR": str(settings.DATA_DIR)}
    if os.environ.get("MSOC_FILES_DIR", "").strip():
        folders["MSOC_FILES_DIR"] = str(settings.FILES_DIR)
    return os.environ | folders


def _join_installation(*, new_key: bool) -> None:
    with schema.changing():
        installation.check(new_key=new_key)  # First: a host that does not belong must change nothing.
        schema.migrate()
        installation.record()


def _start_broker(supervisor: Supervisor) -> None:
    hint = "Check REDIS_URL."
    if path := settings.BROKER_SOCKET:
        if path.parent != settings.DATA_DIR:
            claims.socket_folder(path.parent)
        supervisor.start(processes.broker(path, settings.DATA_DIR))
        hint = f"See {settings.DATA_DIR / 'broker.log'}."
    if not supervisor.watch(until=health.broker_answers, timeout=BROKER_START_SECONDS):
        raise CommandError(f"The broker does not answer. {hint} {health.broker_trouble()}".strip())


def _start_site(supervisor: Supervisor, layout: Layout, listener: socket.socket | None) -> None:
    """Waits for this host's own processes only: hosts may start in any order."""
    children = []
    if "beat" in layout.roles:
        children.append(processes.beat())
        LastRun.note(LastRun.Of.BEAT)  # It has as long to start as it may later be silent.
    silent: dict[str, Callable[[], bool]] = {}
    if listener:
        children.append(processes.web(listener.fileno(), layout.counts["web"]))
        silent["web"] = partial(_web_answers, layout.local_address)
    for role in QUEUES:
        if role in layout.roles:
            children.append(processes.worker(role, layout.counts[role]))
            silent[role] = partial(health.worker_answers, processes.node_name(role))

    def all_answer() -> bool:
        for role in [role for role, answers in silent.items() if answers()]:
            del silent[role]
        return not silent

    supervisor.start(*children)
    if not supervisor.watch(until=all_answer, timeout=SITE_START_SECONDS):
        raise CommandError(
            f"No answer from the {' or '.join(silent)} process after {SITE_START_SECONDS} seconds."
        )
    db.connections.close_all()


def _web_answers(address: str) -> bool:
    with suppress(OSError, HTTPException), closing(HTTPConnection(address, settings.PORT, timeout=5)) as web:
        web.request("GET", "/healthz?only=database", headers={"Host": "localhost"})
        return web.getresponse().status == 200
    return False
