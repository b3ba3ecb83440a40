"""One trial: start some work, hold it half done, SIGKILL a process, and see what is stored in the end."""

import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from tests.stack.harness import PATIENCE_SECONDS, free_port, live_processes, wait_until
from tests.stack.killing.gate import Gate
from tests.stack.killing.work import MOMENTS

CHILDREN = {  # By a word of each one's command line.
    "web": "gunicorn",
    "worker": "--queues=celery",
    "simulations": "--queues=simulations",
    "beat": "beat --scheduler",
    "broker": "valkey-server",
}
JOBS = ("offers_upload", "offers_letter", "offers_clearing")
LEAST_RESOURCES = 80  # Their sheet is too large for the web process.
_MAIL_IN_HAND = 2  # One for each of the worker's processes.
_LONGEST_SILENCE_SECONDS = 300
_LONG_AGO = "'2020-01-01 00:00:00'"
_OWED = [
    *(f"{table} WHERE status IN ('queued', 'running')" for table in JOBS),
    "accounts_notification WHERE sent_at IS NULL",
    "accounts_auditevent WHERE id NOT IN (SELECT event_id FROM accounts_auditseal)",
]


class Outcome(NamedTuple):
    faults: list[str]
    repeated_mail: int


def _wait_for_death(pids):
    wait_until(lambda: not set(pids) & live_processes().keys())


class Trials:
    """`servers` are private ones that can be killed too, by name. `patient` sits out every real wait."""

    def __init__(self, site, seeded, stacks, servers, patient):
        self.site, self.seeded, self.servers, self.patient = site, seeded, servers, patient
        self._stacks, self._gate = stacks, Gate(site.data_dir)
        self._serve()

    def _serve(self):
        self._stacks.close()
        self.stack = self._stacks.enter_context(self.site.serving())

    def _counts(self, rows):
        [found] = self.site.query("SELECT " + ", ".join(f"(SELECT count(*) FROM {each})" for each in rows))
        return dict(zip(rows, found, strict=True))

    def _kill(self, victim, held):
        if victim in self.servers:
            self.servers[victim].kill_and_restart()  # Back already when the work finds its connection gone.
        elif victim == "supervisor":
            everything = self.stack.descendants()
            self.stack.stop(signal.SIGKILL)
            self._gate.open()
            _wait_for_death(everything)
            self._serve()
        else:
            pid = held if victim == "holder" else self.stack.child(CHILDREN[victim])
            doomed = [pid, *(each for each, (parent, _) in live_processes().items() if parent == pid)]
            os.kill(pid, signal.SIGKILL)
            _wait_for_death(doomed)
            if victim in CHILDREN:
                wait_until(
                    lambda: any(CHILDREN[victim] in each for each in self.stack.descendants().values())
                )

    def _skip_the_silence(self):
        """A job that is in fact running is then given to two workers, which must do no harm either."""
        for table in JOBS:
            self.site.query(f"UPDATE {table} SET heard_at = {_LONG_AGO} WHERE status = 'running'")
        self.site.query("UPDATE accounts_notification SET claimed_until = NULL")

    def _is_idle(self):
        for table in () if self.patient else JOBS:
            self.site.query(f"UPDATE {table} SET heard_at = {_LONG_AGO} WHERE status = 'queued'")
        return not any(self._counts(_OWED).values())

    def run(self, name, victim):
        """`victim` is one of CHILDREN or the servers, `supervisor`, or `holder`: the very process at work."""
        moment = MOMENTS[name]
        work = moment.work(self.site, self.seeded)
        failed = [f"{table} WHERE status = 'failed'" for table in JOBS]
        expected = work.expected | dict.fromkeys(failed, 0)
        before = self._counts(expected)

        def added():
            return {rows: now - before[rows] for rows, now in self._counts(expected).items()}

        def halves(when):
            found = {rows: n for rows, n in added().items() if rows in work.expected.keys() - work.later}
            is_whole = not any(found.values()) or found.items() <= expected.items()
            return [] if is_whole else [f"Half stored {when}: {found}"]

        with ThreadPoolExecutor(1) as pool, self._gate.closed(moment.step, moment.let_by):
            started = pool.submit(work.start)
            wait_until(lambda: self._gate.held() or (started.done() and started.result()))
            held = self._gate.held()
            assert held in self.stack.descendants() or held == work.command.pid
            assert added() != expected, "The work was over before the kill."
            faults = halves("before the kill")
            self._kill(victim, held)
        faults += halves("after the kill")
        is_cut_off = victim in ("holder", moment.holder, "supervisor", "postgresql")
        if is_cut_off and not self.patient:
            self._skip_the_silence()
        if is_cut_off and moment.holder == "web":
            work.resume()
        deadline = time.monotonic() + PATIENCE_SECONDS + self.patient * _LONGEST_SILENCE_SECONDS
        while not self._is_idle():
            assert time.monotonic() < deadline, f"The work does not finish: {self._counts(_OWED)}"
            time.sleep(0.3)
        faults += [f"{n} {rows}, not {expected[rows]}" for rows, n in added().items() if n != expected[rows]]
        faults += work.faults()
        # An email that is sent, and not yet marked so, goes again.
        if (repeated := work.repeated_mail()) > _MAIL_IN_HAND * is_cut_off:
            faults.append(f"{repeated} emails were repeated")
        return Outcome(faults, repeated)

    def verify(self):
        return json.loads(self.site.manage("verify", "--format", "json").stdout)["faults"]


@contextmanager
def trials_on(site, *, sellers, resources=LEAST_RESOURCES, servers=None, patient=False):
    site.env |= {"PORT": str(free_port()), "DJANGO_SETTINGS_MODULE": "tests.stack.killing.settings"}
    if patient:
        site.env["MSOC_TEST_PATIENT"] = "1"
    seeded = site.call("seed", sellers, resources, package="tests.stack.killing")
    with ExitStack() as stacks:
        yield Trials(site, seeded, stacks, servers or {}, patient)
