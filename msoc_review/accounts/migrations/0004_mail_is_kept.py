from datetime import timedelta

import django.utils.timezone
from django.db import migrations, models


def prepare_what_waits(apps, schema_editor):
    """Notices that were given up on are due again, perhaps long after their user's access changed."""
    changes = apps.get_model("accounts", "AuditEvent").objects.filter(action="user.changed")
    unsent = apps.get_model("accounts", "Notification").objects.filter(sent_at=None)
    for notice in unsent.select_related("user"):
        notice.created_at = notice.send_after - notice.attempts * timedelta(minutes=5)  # Their old interval.
        theirs = changes.filter(summary__startswith=f"Changed the user {notice.user.email}:")
        if theirs.filter(at__gte=notice.created_at).exists():
            notice.text = notice.path = ""
        notice.save()


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_printouts"),
    ]

    operations = [
        migrations.AddField(
            model_name="notification",
            name="claimed_until",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="notification",
            name="created_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="notification",
            name="kind",
            field=models.CharField(
                choices=[
                    ("notice", "Notice"),
                    ("invitation", "Invitation"),
                    ("password_reset", "Password Reset"),
                ],
                default="notice",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="notification",
            name="reason",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.RunPython(prepare_what_waits, migrations.RunPython.noop),
    ]
