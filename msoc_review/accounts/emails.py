"""The words of each kind of email."""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils import timezone

from msoc_review.accounts import links
from msoc_review.accounts.models import MailKind, Notification

LATE_AFTER = timedelta(hours=1)
_WITHHELD = "There was news before your access changed"
_LINKS = {
    MailKind.INVITATION: ("Your invitation", "accounts/invitation.txt", links.invitation),
    MailKind.PASSWORD_RESET: ("Password Reset Email", "accounts/password_reset.txt", links.password_reset),
}


def compose(owed: Sequence[Notification]) -> EmailMessage:
    """One email, from rows of one user and one kind."""
    user, kind = owed[0].user, MailKind(owed[0].kind)
    if kind == MailKind.NOTICE:
        subject, body = _notices(owed)
    else:
        subject, template, link = _LINKS[kind]
        context = {
            "user": user,
            "link": link(user),
            "days": links.days_valid(),
            "monitor": settings.MONITOR_NAME,
        }
        body = render_to_string(template, context)
    return EmailMessage(f"[MSOC Review] {subject}", body, to=[user.email])


def _notices(owed: Sequence[Notification]) -> tuple[str, str]:
    lines = [notice for notice in owed if notice.text]
    if len(lines) < len(owed):
        lines.append(Notification(text=_WITHHELD, path="/"))
    # A reminder can outlast its deadline, so what comes late says so.
    late_before = timezone.now() - LATE_AFTER
    subject = lines[0].text + (f" (and {len(lines) - 1:,} more)" if lines[1:] else "")
    context = {"notices": lines, "site": settings.SITE_URL, "late_before": late_before}
    body = render_to_string("accounts/notices.txt", context)
    return f"Delayed: {subject}" if lines[0].created_at < late_before else subject, body
