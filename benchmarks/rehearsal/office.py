"""An empty site in this process, with its commands, its clock, and its worker run between steps."""

import csv
import io
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import django
from django.conf import settings
from django.core.management import CommandError, call_command

from benchmarks.rehearsal import clock
from benchmarks.rehearsal.browser import Person, Stopped, require
from tests.stack.harness import ROOT, written_mail
from tests.stack.postgresql import scratch_database

START = date(2026, 12, 21)


class Cost(NamedTuple):
    wall: float
    cpu: float


def _morning_of(day: date) -> datetime:
    return datetime(day.year, day.month, day.day, 9, tzinfo=ZoneInfo("America/New_York"))


def timed(*command: object) -> Cost:
    """A whole process. PostgreSQL's own CPU time is not in it."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began, before = time.perf_counter(), used()
    done = subprocess.run([sys.executable, *map(str, command)], cwd=ROOT, capture_output=True, check=False)
    require(not done.returncode, f"{command} failed: {done.stderr.decode()[:2000]}")
    return Cost(time.perf_counter() - began, used() - before)


class Office:
    def __init__(self, folder: Path, makes_pdfs: bool) -> None:
        from msoc_review.celery import app

        self.folder, self.label, self._app = folder, ["Setting up"], app
        self.makes_pdfs = makes_pdfs
        self.steps: Counter[str] = Counter()  # The staff's, by the part of the calendar.
        self._queue: deque[tuple[str, Any]] = deque()
        app.loader.import_default_modules()
        app.send_task = lambda name, args=(), *_, **__: self._queue.append((name, args or ()))

    def person(self, email: str, invitation: str, *, is_staff: bool) -> Person:
        return Person(email, invitation, self.steps if is_staff else Counter(), self.label)

    def mail_to(self, address: str) -> str:
        """What has been sent to it, which a site with no mail server keeps in files."""
        sent = written_mail(settings.EMAIL_FILE_PATH)
        return "".join(text for text in sent if f"\nTo: {address}\n" in text)

    def work(self) -> None:
        """What is queued, and one round of the schedule."""
        self._queue.extend((each["task"], ()) for each in self._app.conf.beat_schedule.values())
        while self._queue:
            name, args = self._queue.popleft()
            if self.makes_pdfs or name != "offers.tasks.render_letter":
                self._app.tasks[name](*args)

    def go_to(self, day: date) -> None:
        clock.set_to(_morning_of(day))
        self.work()

    def command(self, *args: object) -> str:
        self.steps[self.label[0]] += 1
        written, said = io.BytesIO(), io.StringIO()
        with redirect_stdout(io.TextIOWrapper(written, "utf-8")) as out, redirect_stderr(said):
            try:
                call_command(*map(str, args))
            except (CommandError, SystemExit) as error:
                raise Stopped(f"{args} failed: {error} {said.getvalue()[-2000:]}") from None
            out.flush()
            return written.getvalue().decode()

    def timed_command(self, *args: object) -> Cost:
        self.steps[self.label[0]] += 1
        return timed("-m", clock.__name__, clock.now().isoformat(), *args)

    def sheet(self, name: str, rows: Iterable[Mapping[str, object]]) -> Path:
        listed, path = list(rows), self.folder / f"{name}.csv"
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(listed[0]))
            writer.writeheader()
            writer.writerows(listed)
        return path


@contextmanager
def empty_site(database_url: str, *, makes_pdfs: bool) -> Iterator[Office]:
    """Once in a process. It makes the tables as `serve` does, and starts no server."""
    with tempfile.TemporaryDirectory(prefix="msoc-bench-") as folder, ExitStack() as stack:
        url = database_url and stack.enter_context(scratch_database(database_url))
        for name in [name for name in os.environ if name.startswith("MSOC_") or name == "EMAIL_URL"]:
            del os.environ[name]
        os.environ.update(DATABASE_URL=url, REDIS_URL="", MSOC_DATA_DIR=f"{folder}/site")
        os.environ["DJANGO_SETTINGS_MODULE"] = "msoc_review.settings"
        clock.set_to(_morning_of(START))
        django.setup()
        from msoc_review.stack import installation, schema

        with schema.changing():
            schema.migrate()
            installation.record()
        yield Office(Path(folder), makes_pdfs)
