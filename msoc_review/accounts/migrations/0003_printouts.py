import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import msoc_review.core.references


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_seller_group"),
    ]

    operations = [
        migrations.CreateModel(
            name="Printout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=12,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("heard_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("error", models.TextField(blank=True)),
                (
                    "reference",
                    models.CharField(
                        default=msoc_review.core.references.new_reference,
                        editable=False,
                        max_length=11,
                        unique=True,
                    ),
                ),
                ("path", models.CharField(max_length=200)),
                ("maker", models.CharField(max_length=200)),
                ("arguments", models.JSONField()),
                ("stored_as", models.CharField(blank=True, max_length=32)),
                ("sha256", models.CharField(blank=True, max_length=64)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
