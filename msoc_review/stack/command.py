"""The part that `demo` and `serve` share."""

import os
import signal
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from typing import Any

from django import db
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from msoc_review.core.errors import Refusal
from msoc_review.stack import claims, health, processes
from msoc_review.stack.supervisor import Supervisor

BROKER_START_SECONDS = 10
SITE_START_SECONDS = 120
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class StackCommand(BaseCommand):
    def prepare(self) -> list[str]:
        """Runs once the database and broker are up. Returns lines to print under the address."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--stop-with-parent",
            action="store_true",
            help="Stop when the process that started this one ends.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        os.umask(0o077)
        _interrupt_on_stop_signals()
        try:
            self._run(parent=os.getppid() if options["stop_with_parent"] else None)
        except KeyboardInterrupt:
            with suppress(OSError):  # After a hang-up there is no terminal to write to.
                self.say("Stopped.")
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None

    def _run(self, *, parent: int | None) -> None:
        environment = os.environ | {"MSOC_DATA_DIR": str(settings.DATA_DIR)}
        with (
            claims.data_folder(settings.DATA_DIR),
            claims.port(settings.PORT) as listener,
            Supervisor(cwd=settings.PACKAGE_DIR.parent, env=environment) as supervisor,
        ):
            self.say(f"Starting, with data in {settings.DATA_DIR}")
            _migrate()
            _start_broker(supervisor)
            notes = self.prepare()
            _start_site(supervisor, listener.fileno())
            self.say(f"\nMSOC Review is running at {settings.SITE_URL}", *notes, "\nCtrl-C stops it.")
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


def _migrate() -> None:
    try:
        db.connection.ensure_connection()
    except db.Error as error:
        raise CommandError(f"Cannot open the database. Check DATABASE_URL. {error}") from None
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def _start_broker(supervisor: Supervisor) -> None:
    hint = "Check REDIS_URL."
    if socket := settings.BROKER_SOCKET:
        if socket.parent != settings.DATA_DIR:
            claims.socket_folder(socket.parent)
        supervisor.start(processes.broker(socket, settings.DATA_DIR))
        hint = f"See {settings.DATA_DIR / 'broker.log'}."
    if not supervisor.watch(until=health.broker_answers, timeout=BROKER_START_SECONDS):
        raise CommandError(f"The broker does not answer. {hint}")


def _start_site(supervisor: Supervisor, listener_fd: int) -> None:
    supervisor.start(*processes.site(listener_fd))
    # Asking directly first keeps a normal start from logging 503s.
    if not supervisor.watch(
        until=lambda: all(health.probe().values()) and _web_answers(), timeout=SITE_START_SECONDS
    ):
        silent = [name for name, answers in health.probe().items() if not answers] or ["web server"]
        raise CommandError(f"No answer from the {' or '.join(silent)} after {SITE_START_SECONDS} seconds.")
    db.connections.close_all()


def _web_answers() -> bool:
    with (
        suppress(OSError, HTTPException),
        closing(HTTPConnection(claims.HOST, settings.PORT, timeout=5)) as web,
    ):
        web.request("GET", "/healthz")
        return web.getresponse().status == 200
    return False
