import django.db.models.deletion
import django.db.models.manager
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import msoc_review.core.references


class Migration(migrations.Migration):
    dependencies = [
        ("offers", "0004_addressed_letters"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterModelManagers(
            name="request",
            managers=[
                ("of_case", django.db.models.manager.Manager()),
            ],
        ),
        migrations.AddField(
            model_name="offerrevision",
            name="is_from_pjm",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="upload",
            name="cases",
            field=models.ManyToManyField(related_name="uploads", to="offers.case"),
        ),
        migrations.AlterField(
            model_name="concern",
            name="kind",
            field=models.CharField(
                choices=[
                    ("figures_moved", "A figure behind a decided value has moved"),
                    ("certification", "A certification has changed"),
                    ("buyer_side", "A buyer-side review has an answer"),
                    ("sale", "A sale left something open"),
                    ("adoption", "An adopted filing no longer stands"),
                    ("overlap", "Two requests rest on a sale outside PJM"),
                    ("after_close", "The record changed after the close"),
                    ("notice", "A notified value has moved"),
                    ("extension", "A seller asks for more time"),
                    ("upgrade", "A stored decision would now differ"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="letter",
            name="case",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="letters",
                to="offers.case",
            ),
        ),
        migrations.AlterField(
            model_name="letter",
            name="kind",
            field=models.CharField(
                choices=[
                    ("offer_approved", "Offer approved"),
                    ("offer_disputed", "Offer disputed"),
                    ("information_request", "Request for information"),
                    ("request_approved", "Request approved"),
                    ("request_disputed", "Request disputed"),
                    ("request_denied", "Request denied"),
                    ("buyer_side_review", "Buyer-side review"),
                    ("mopr_finding", "Finding on MOPR"),
                    ("request_outcome", "Final outcome"),
                    ("limits", "Notice of caps and floors"),
                    ("limits_corrected", "Corrected notice of caps and floors"),
                    ("pjm_notice", "Notice for PJM"),
                    ("pjm_notice_withdrawn", "Withdrawal of the notice for PJM"),
                ],
                max_length=30,
            ),
        ),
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
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="AuctionExtension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "deadline",
                    models.CharField(
                        choices=[
                            ("certification_due", "MOPR certifications"),
                            ("request_due", "Cap elections and requests"),
                            ("determination_due", "The monitor's determinations"),
                            ("response_due", "Seller agrees or disagrees"),
                            ("pjm_due", "PJM's decisions"),
                            ("floor_commitment_due", "Seller commits to a unit-specific floor"),
                            ("window_closes", "Offer window closes"),
                            ("buyer_side_due", "The monitor opens any buyer-side review"),
                            ("deactivation_notice_due", "Deactivation exceptions, preliminary"),
                            ("deactivation_due", "Deactivation exceptions, final"),
                        ],
                        max_length=30,
                    ),
                ),
                ("was", models.DateField()),
                ("until", models.DateField()),
                ("reason", models.TextField()),
                ("granted_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="extensions",
                        to="offers.auction",
                    ),
                ),
                (
                    "granted_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DecisionBatch",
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
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("approve", "Approve passing offers"),
                            ("zero", "Approve $0 offers"),
                            ("dispute", "Dispute offers"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reasons", models.TextField(blank=True)),
                ("offers", models.JSONField()),
                ("done", models.PositiveIntegerField(default=0)),
                ("skipped", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="NoticeLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stated", models.JSONField()),
                ("derivations", models.JSONField()),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notice_lines",
                        to="offers.case",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="offers.letter"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
