"""The part that `demo` and `serve` share."""

import logging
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
from offers.services import screening

logger = logging.getLogger(__name__)

BROKER_START_SECONDS = 10
BROKER_CHECK_SECONDS = 5
SITE_START_SECONDS = 120
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class StackCommand(PlainCommand):
    requires_system_checks = "__all__"

    def prepare(self) -> list[str]:
        """Runs once the database is up. Returns lines to print under the address."""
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
            broker_works = _report_broker(worked=True)
            notes = self.prepare()
            _start_site(supervisor, layout, listener)
            self.say(f"\n{layout.describe()}", *notes, "\nCtrl-C stops it.")
            _stay(supervisor, until=lambda: parent not in (None, os.getppid()), broker_works=broker_works)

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
    return os.environ | folders | {"CELERY_SKIP_CHECKS": "1"}  # This process has run them.


def _join_installation(*, new_key: bool) -> None:
    with schema.changing():
        installation.check(new_key=new_key)  # First: a host that does not belong must change nothing.
        schema.migrate()
        installation.record()
        screening.follow_release()


def _start_broker(supervisor: Supervisor) -> None:
    if path := settings.BROKER_SOCKET:
        if path.parent != settings.DATA_DIR:
            claims.socket_folder(path.parent)
        supervisor.start(processes.broker(path, settings.DATA_DIR))
        supervisor.watch(until=health.broker_answers, timeout=BROKER_START_SECONDS)


def _stay(supervisor: Supervisor, *, until: Callable[[], bool], broker_works: bool) -> None:
    while not supervisor.watch(until=until, timeout=BROKER_CHECK_SECONDS):
        broker_works = _report_broker(worked=broker_works)


def _report_broker(*, worked: bool) -> bool:
    """Says so when it stops or starts working. Returns whether it works."""
    trouble = health.broker_trouble()
    if trouble and worked:
        logger.warning(
            "The broker does not answer, or takes no jobs. %s Pages work; mail, letters and other jobs wait "
            "until it is back. The cause: %s",
            f"See {settings.DATA_DIR / 'broker.log'}." if settings.BROKER_SOCKET else "Check REDIS_URL.",
            trouble,
        )
    elif not trouble and not worked:
        logger.warning("The broker is back, and jobs will resume.")
    return not trouble


def _start_site(supervisor: Supervisor, layout: Layout, listener: socket.socket | None) -> None:
    """Waits for this host's own processes only: hosts may start in any order."""
    children = []
    if "beat" in layout.roles:
        children.append(processes.beat())
        LastRun.note(LastRun.Of.BEAT)  # It has as long to start as it may later be silent.
    if listener:
        children.append(processes.web(listener.fileno(), layout.counts["web"]))
    silent = [role for role in QUEUES if role in layout.roles]
    supervisor.start(*children, *(processes.worker(role, layout.counts[role]) for role in silent))

    def no_worker_is_awaited() -> bool:
        silent[:] = [role for role in silent if not health.worker_answers(processes.node_name(role))]
        return not silent or not health.broker_answers()

    web_answers = partial(_web_answers, layout.local_address)
    if listener and not supervisor.watch(until=web_answers, timeout=SITE_START_SECONDS):
        raise CommandError(f"No answer from the web process after {SITE_START_SECONDS} seconds.")
    if not supervisor.watch(until=no_worker_is_awaited, timeout=SITE_START_SECONDS):
        logger.warning("No answer yet from the %s process. Its jobs wait.", " or ".join(silent))
    db.connections.close_all()


def _web_answers(address: str) -> bool:
    with suppress(OSError, HTTPException), closing(HTTPConnection(address, settings.PORT, timeout=5)) as web:
        web.request("GET", "/healthz?only=database", headers={"Host": "localhost"})
        return web.getresponse().status == 200
    return False
