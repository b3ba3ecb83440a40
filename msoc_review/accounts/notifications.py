"""Email, through an outbox: a notice is stored with the change it tells of, and sent by the worker.

Mail is not a safe channel. A notice says that something happened and links to it, with no figures.
What cannot be sent is kept, and tried again for as long as it takes.
"""

import logging
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Count, F, Max, Min, Q, QuerySet
from django.utils import timezone

from msoc_review.accounts import delivery, emails
from msoc_review.accounts.models import MailKind, Notification, Role, User
from msoc_review.core.text import without_direction_controls

logger = logging.getLogger(__name__)
FIRST_WAIT = timedelta(minutes=1)  # It doubles with each failure, up to one of these:
LONGEST_WAIT_FOR_SERVER = timedelta(minutes=10)
LONGEST_WAIT_FOR_RECIPIENT = timedelta(hours=1)
CLAIM = timedelta(minutes=5)  # If the sender dies, its mail comes due again after this.
ROUND_SECONDS = 15  # A slow server must not keep the worker from letters.
_MOST_COUNTED = 32_767  # What the column holds.


@dataclass(frozen=True)
class Waiting:
    """The mail that one user is owed."""

    user: User
    count: int
    oldest: datetime
    attempts: int  # Those that failed.
    next_try: datetime
    reason: str  # Empty until one fails.


def is_delivered() -> bool:
    """Without EMAIL_URL, mail is only written to the data folder."""
    return ".filebased." not in settings.EMAIL_BACKEND


def reachable() -> QuerySet[User]:
    return User.objects.filter(is_active=True).exclude(password__startswith="!")  # "!" is still invited.


def _members(seller_ids: Iterable[int]) -> QuerySet[User]:
    """A user comes once for each of these sellers that they act for."""
    return reachable().filter(role=Role.SELLER, sellers__in=seller_ids)


def users_of(seller_id: int) -> QuerySet[User]:
    return _members([seller_id])


def reviewers(assignee_id: int | None = None) -> list[User]:
    """The assignee, or all of them when there is none."""
    everyone = list(reachable().filter(role=Role.REVIEWER))
    return [user for user in everyone if user.pk == assignee_id] or everyone


def notify(users: Iterable[User], text: str, path: str, *, once: str | None = None) -> None:
    """A user gets one notice with a given `once`, however often it is asked for."""
    _store(((user.pk, text) for user in users), path, once)


def notify_sellers(
    texts: Mapping[int, str], path: str, *, once: str | None = None, but: User | None = None
) -> None:
    """Each seller's users get the text under its key, in two queries however many sellers there are."""
    users = _members(texts).exclude(pk=but.pk) if but else _members(texts)
    _store(((pk, texts[seller_id]) for pk, seller_id in users.values_list("pk", "sellers")), path, once)


def _store(texts: Iterable[tuple[int, str]], path: str, once: str | None) -> None:
    # A text becomes a subject, where a line break would start a new header.
    lines = ((user_id, " ".join(without_direction_controls(text).split())) for user_id, text in texts)
    notices = [Notification(user_id=user_id, text=line, path=path, once=once) for user_id, line in lines]
    Notification.objects.bulk_create(notices, ignore_conflicts=once is not None)


def owe_link(user: User, kind: MailKind) -> None:
    """It replaces any of its kind that is still owed."""
    now = timezone.now()
    afresh = {"kind": kind, "created_at": now, "send_after": now, "claimed_until": None}
    Notification.objects.update_or_create(user=user, once=kind, defaults=afresh)


def send_link(user: User, kind: MailKind) -> delivery.Failure | None:
    """Tried at once, for an administrator who must pass it on if that fails."""
    owe_link(user, kind)
    return _send(user.pk, kind)


def withhold(user: User) -> None:
    """For a user who has lost some access: what waits may name what they can no longer see."""
    unsent = Notification.objects.filter(user=user, sent_at=None)
    if user.is_active:
        unsent.update(text="", path="")
    else:
        unsent.delete()


def _owed() -> QuerySet[Notification]:
    invited = Q(user__password__startswith="!")
    still_locked_out = Q(user__last_login=None) | Q(user__last_login__lte=F("created_at"))
    return Notification.objects.filter(
        Q(~invited, kind=MailKind.NOTICE)
        | Q(invited, kind=MailKind.INVITATION)
        | Q(still_locked_out, kind=MailKind.PASSWORD_RESET),
        sent_at=None,
        user__is_active=True,
    )


def _unclaimed() -> Q:
    return Q(claimed_until=None) | Q(claimed_until__lte=timezone.now())


def _due() -> QuerySet[Notification]:
    return _owed().filter(_unclaimed(), send_after__lte=timezone.now())


def send_waiting(limit: int = 100) -> None:
    """One email for each user, however many notices wait: a bulk approval must not flood an inbox."""
    stop_at = time.monotonic() + ROUND_SECONDS
    turns = _due().values_list("user", "kind").annotate(since=Min("send_after")).order_by("since", "user")
    for user_id, kind, _ in turns[:limit]:
        failure = _send(user_id, kind)
        if failure and failure.stops_all:
            for attempts in _due().values_list("attempts", flat=True).distinct():
                rest = Notification.objects.filter(_unclaimed(), pk__in=_due().filter(attempts=attempts))
                _put_off(rest, attempts, failure)
            return
        if time.monotonic() >= stop_at:
            return


def _send(user_id: int, kind: str) -> delivery.Failure | None:
    until = timezone.now() + CLAIM
    # No join: PostgreSQL would test the claim in a subquery, which it does not repeat after a rival's update.
    theirs = Notification.objects.filter(user=user_id, kind=kind, sent_at=None)
    theirs.filter(_unclaimed()).update(claimed_until=until)
    claimed = theirs.filter(claimed_until=until)
    owed = list((_owed() & claimed).select_related("user").order_by("pk"))
    if not owed:
        return None
    if failure := delivery.deliver(emails.compose(owed)):
        logger.warning("User %s could not be emailed, and will be tried again. %s", user_id, failure.reason)
        _put_off(claimed, max(each.attempts for each in owed), failure)
    elif kind == MailKind.NOTICE:
        claimed.update(sent_at=timezone.now(), claimed_until=None, reason="")
    else:
        claimed.delete()
    return failure


def _put_off(rows: QuerySet[Notification], attempts: int, failure: delivery.Failure) -> None:
    longest = LONGEST_WAIT_FOR_SERVER if failure.stops_all else LONGEST_WAIT_FOR_RECIPIENT
    rows.update(
        send_after=timezone.now() + min(FIRST_WAIT * 2 ** min(attempts, 16), longest),
        claimed_until=None,
        attempts=min(attempts + 1, _MOST_COUNTED),
        reason=failure.reason,
    )


def backlog() -> list[Waiting]:
    """Longest wait first. It includes mail that is about to have its first try."""
    totals = list(
        _owed()
        .values_list("user")
        .annotate(count=Count("pk"), oldest=Min("created_at"), most=Max("attempts"), next=Min("send_after"))
        .order_by("oldest", "user")
    )
    users = User.objects.in_bulk([user_id for user_id, *_ in totals])
    failed = _owed().exclude(reason="").values_list("user", "reason").annotate(last=Max("send_after"))
    reasons = {user_id: reason for user_id, reason, _ in failed.order_by("last")}
    return [
        Waiting(users[user_id], count, oldest, attempts, next_try, reasons.get(user_id, ""))
        for user_id, count, oldest, attempts, next_try in totals
    ]


def retry_now(user_id: int | None = None) -> int:
    """Makes one user's mail, or everyone's, due in the worker's next round. Returns how many items wait."""
    owed = _owed() if user_id is None else _owed().filter(user=user_id)
    return owed.update(send_after=timezone.now())
