import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import msoc_review.core.references


class Migration(migrations.Migration):
    dependencies = [
        ("offers", "0006_retirement_by_auction"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="upload",
            name="kind",
            field=models.CharField(
                choices=[
                    ("offers", "Offers"),
                    ("costs", "ACR cost lines"),
                    ("figures", "The monitor's figures"),
                    ("resources", "Resources"),
                    ("certifications", "MOPR certifications"),
                    ("filed_offers", "Offers as filed with PJM"),
                    ("decisions", "PJM's decisions"),
                    ("supply", "Other supply"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Clearing",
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
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("inputs", models.JSONField(null=True)),
                ("result", models.JSONField(null=True)),
                ("is_far_short", models.BooleanField(default=False)),
                ("screenings", models.JSONField(default=dict)),
                ("setting", models.CharField(blank=True, max_length=64)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="clearings",
                        to="offers.auction",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="OtherSupply",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("owner", models.CharField(max_length=200)),
                ("lda", models.CharField(max_length=30)),
                ("ucap_mw", models.DecimalField(decimal_places=6, max_digits=13)),
                ("price", models.DecimalField(decimal_places=2, max_digits=9)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="other_supply",
                        to="offers.auction",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="PriceImpact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("screening_id", models.PositiveBigIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=20)),
                ("size", models.DecimalField(decimal_places=2, max_digits=20)),
                ("sentence", models.TextField()),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="price_impact",
                        to="offers.case",
                    ),
                ),
                (
                    "clearing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="offers.clearing"
                    ),
                ),
            ],
        ),
    ]
