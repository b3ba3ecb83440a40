"""What the database and the disks say of the site. It asks the broker nothing, so any page can afford it."""

from collections.abc import Iterator
from functools import cached_property

from msoc_review.accounts import notifications
from msoc_review.stack import health
from msoc_review.stack.status import jobs, upkeep


class Report:
    def __init__(self) -> None:
        self.beat_is_alive = health.beat_is_alive()
        self.jobs = [jobs.tally(key) for key in jobs.KINDS]
        self.mail = notifications.backlog()
        self.disks = upkeep.disks()
        self.chores = upkeep.chores()

    @cached_property
    def stuck_mail(self) -> list[notifications.Waiting]:
        return [each for each in self.mail if each.reason]

    def problems(self) -> Iterator[str]:
        if not self.beat_is_alive:
            yield "Scheduled work has stopped: no mail, reminders or lapses."
        if failed := sum(each.failed for each in self.jobs):
            yield f"Failed jobs: {failed:,}."
        if self.stuck_mail:
            yield f"Users whose mail could not be sent: {len(self.stuck_mail):,}."
        if any(disk.is_low for disk in self.disks):
            yield "A disk is nearly full, or out of reach."
        yield from filter(None, (chore.problem for chore in self.chores))
