"""What is wrong with the site, and what to do about each thing."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from msoc_review.accounts import notifications
from msoc_review.stack import health
from msoc_review.stack.status import jobs, upkeep


class Problem(NamedTuple):
    what: str
    mend: str


class Report:
    def __init__(self) -> None:
        self.answers = health.probe()
        self.jobs = [jobs.tally(key) for key in jobs.KINDS]
        self.mail = notifications.backlog()
        self.disks = upkeep.disks()
        self.chores = upkeep.chores()

    @cached_property
    def stuck_mail(self) -> list[notifications.Waiting]:
        return [each for each in self.mail if each.reason]

    @cached_property
    def unfinished_jobs(self) -> list[jobs.Tally]:
        return [each for each in self.jobs if each.waiting or each.running or each.failed]

    def problems(self) -> Iterator[Problem]:
        if not self.answers["broker"]:
            yield Problem(
                "The broker takes no work.",
                "The log of serve says why. Jobs and mail wait, and go on by themselves when it is back.",
            )
        elif not self.answers["worker"]:
            yield Problem(
                "A worker does not answer, or takes no work.",
                "Check that serve runs with the worker and simulations roles. If so, restart it.",
            )
        if not self.answers["beat"]:
            yield Problem(
                "Scheduled work has stopped: no mail, reminders or lapses.",
                "Check that serve runs with the beat role on some host.",
            )
        if failed := sum(each.failed for each in self.jobs):
            yield Problem(f"Failed jobs: {failed:,}.", "Mend the cause, then try them again below.")
        if self.stuck_mail:
            yield Problem(
                f"Users whose mail could not be sent: {len(self.stuck_mail):,}.",
                "It is tried until it goes. For a wrong address, disable its user and invite the right one.",
            )
        if any(disk.is_low for disk in self.disks):
            yield Problem("A disk is nearly full, or out of reach.", "Make room, or mount it again.")
        for chore in self.chores:
            if chore.problem:
                yield Problem(chore.problem, f"Run msoc-review {chore.command} on the server, from a timer.")
