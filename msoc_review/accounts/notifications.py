"""Email, through an outbox: a notice is stored with the change it tells of, and sent by the worker.

Mail is not a safe channel. A notice says that something happened and links to it, with no figures.
"""

import logging
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import F, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from msoc_review.accounts.models import Notification, Role, User
from msoc_review.core.text import without_direction_controls

logger = logging.getLogger(__name__)
MAX_ATTEMPTS = 30
RETRY_AFTER = timedelta(minutes=5)


def is_delivered() -> bool:
    """Without EMAIL_URL, mail is only written to the data folder."""
    return ".filebased." not in settings.EMAIL_BACKEND


def _reachable() -> QuerySet[User]:
    return User.objects.filter(is_active=True).exclude(password__startswith="!")  # "!" is still invited.


def users_of(seller_id: int) -> QuerySet[User]:
    return _reachable().filter(role=Role.SELLER, sellers=seller_id)


def reviewers(assignee_id: int | None = None) -> list[User]:
    """The assignee, or all of them when there is none."""
    everyone = list(_reachable().filter(role=Role.REVIEWER))
    return [user for user in everyone if user.pk == assignee_id] or everyone


def notify(users: Iterable[User], text: str, path: str, *, once: str | None = None) -> None:
    """A user gets one notice with a given `once`, however often it is asked for."""
    # It becomes a subject, where a line break would start a new header.
    line = " ".join(without_direction_controls(text).split())
    notices = [Notification(user=user, text=line, path=path, once=once) for user in users]
    Notification.objects.bulk_create(notices, ignore_conflicts=once is not None)


def send_waiting(limit: int = 100) -> None:
    """One email for each user, however many notices wait: a bulk approval must not flood an inbox."""
    waiting = Notification.objects.filter(
        sent_at=None, attempts__lt=MAX_ATTEMPTS, send_after__lte=timezone.now()
    )
    for user in _reachable().filter(pk__in=waiting.values("user"))[:limit]:
        retry_at = timezone.now() + RETRY_AFTER
        # Moving the time on claims them; if this worker dies, they come due again.
        waiting.filter(user=user).update(send_after=retry_at, attempts=F("attempts") + 1)
        claimed = list(
            Notification.objects.filter(user=user, sent_at=None, send_after=retry_at).order_by("pk")
        )
        if not claimed:
            continue
        subject = claimed[0].text + (f" (and {len(claimed) - 1:,} more)" if claimed[1:] else "")
        body = render_to_string("accounts/notices.txt", {"notices": claimed, "site": settings.SITE_URL})
        try:
            send_mail(f"[MSOC Review] {subject}", body, None, [user.email])
        except OSError as error:
            logger.warning("Email could not be sent, and will be tried again: %s", type(error).__name__)
            return
        Notification.objects.filter(user=user, send_after=retry_at).update(sent_at=timezone.now())
