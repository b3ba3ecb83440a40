import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_seller_group"),
        ("offers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BuyerSideReview",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("basis", models.TextField()),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("answer_by", models.DateField()),
                ("answered_at", models.DateTimeField(null=True)),
                ("closed_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Concern",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("figures_moved", "A figure behind a decided value has moved"),
                            ("certification", "A certification has changed"),
                            ("buyer_side", "A buyer-side review has an answer"),
                            ("sale", "A sale ended a request"),
                            ("upgrade", "A stored decision would now differ"),
                        ],
                        max_length=20,
                    ),
                ),
                ("message", models.TextField()),
                ("raised_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("closed_at", models.DateTimeField(db_index=True, null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="PlantCosts",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("plant", models.CharField(max_length=200)),
                ("lines", models.JSONField(default=dict)),
                ("shares", models.JSONField(default=dict)),
                ("version", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Sale",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("mw", models.DecimalField(decimal_places=3, max_digits=9)),
                ("effective_on", models.DateField()),
                ("is_done", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["effective_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Unit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=220)),
                ("icap_mw", models.DecimalField(decimal_places=3, max_digits=9)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="request",
            name="one_live_request",
        ),
        migrations.RemoveIndex(
            model_name="offer",
            name="offer_tallies",
        ),
        migrations.AddField(
            model_name="auction",
            name="assumed_bra_price",
            field=models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="buyer_side_due",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="certifications_complete",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="auction",
            name="deactivation_due",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="deactivation_notice_due",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="inflation",
            field=models.DecimalField(blank=True, decimal_places=6, max_digits=7, null=True),
        ),
        migrations.AddField(
            model_name="case",
            name="certified_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="case",
            name="environmentally_limited",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="case",
            name="excepted_mw",
            field=models.DecimalField(blank=True, decimal_places=3, max_digits=9, null=True),
        ),
        migrations.AddField(
            model_name="case",
            name="has_position",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="case",
            name="inherited",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="case",
            name="lda",
            field=models.CharField(blank=True, max_length=30),
        ),
        migrations.AddField(
            model_name="case",
            name="mopr_imposed_by",
            field=models.CharField(
                blank=True, choices=[("pjm", "PJM's finding"), ("ferc", "a FERC order")], max_length=4
            ),
        ),
        migrations.AddField(
            model_name="case",
            name="predecessor",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="successors",
                to="offers.case",
            ),
        ),
        migrations.AddField(
            model_name="case",
            name="retracted_answers",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="case",
            name="share_mw",
            field=models.DecimalField(decimal_places=3, default=0, max_digits=9),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="case",
            name="unit_mw",
            field=models.DecimalField(decimal_places=3, default=0, max_digits=9),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="offer",
            name="close_noted",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="offer",
            name="withheld_mw",
            field=models.DecimalField(decimal_places=3, default=0, max_digits=12),
        ),
        migrations.AddField(
            model_name="request",
            name="adopts",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="adopters",
                to="offers.request",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="is_shared",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="resource",
            name="environmentally_limited",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="resource",
            name="has_state_support",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="resource",
            name="lda",
            field=models.CharField(blank=True, max_length=30),
        ),
        migrations.AddField(
            model_name="resource",
            name="plant",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AlterField(
            model_name="decision",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("not_started", "Not started"),
                    ("draft", "Draft"),
                    ("submitted", "Submitted"),
                    ("approved", "Approved"),
                    ("disputed", "Disputed"),
                    ("withdrawn", "Withdrawn"),
                    ("not_offered", "Nothing offered"),
                    ("excused", "No offer: accepted"),
                    ("withheld", "No offer: disputed"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="determination",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("submitted", "Submitted"),
                    ("in_review", "In review"),
                    ("information_requested", "Information requested"),
                    ("approved", "Approved"),
                    ("disputed", "Disputed"),
                    ("denied", "Denied"),
                    ("agreed", "Seller agrees"),
                    ("disagreed", "Seller disagrees"),
                    ("pjm_decided", "Decided by PJM"),
                    ("committed", "Seller has committed"),
                    ("lapsed", "Lapsed"),
                    ("withdrawn", "Withdrawn"),
                ],
                max_length=24,
            ),
        ),
        migrations.AlterField(
            model_name="extension",
            name="deadline",
            field=models.CharField(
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
                    ("pjm_notice", "Notice for PJM"),
                    ("pjm_notice_withdrawn", "Withdrawal of the notice for PJM"),
                ],
                max_length=30,
            ),
        ),
        migrations.AlterField(
            model_name="offer",
            name="state",
            field=models.CharField(
                choices=[
                    ("not_started", "Not started"),
                    ("draft", "Draft"),
                    ("submitted", "Submitted"),
                    ("approved", "Approved"),
                    ("disputed", "Disputed"),
                    ("withdrawn", "Withdrawn"),
                    ("not_offered", "Nothing offered"),
                    ("excused", "No offer: accepted"),
                    ("withheld", "No offer: disputed"),
                ],
                default="not_started",
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="request",
            name="limit",
            field=models.CharField(max_length=10),
        ),
        migrations.AlterField(
            model_name="request",
            name="method",
            field=models.CharField(
                choices=[
                    ("acr", "Cap from avoidable costs"),
                    ("cpqr_alone", "Cap from CPQR alone"),
                    ("opportunity_cost", "Cap from opportunity cost"),
                    ("floor_acr", "MOPR floor from avoidable costs"),
                    ("floor_new_entry", "MOPR floor from the cost of new entry"),
                    ("exception", "Must-offer exception"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="request",
            name="pjm_outcome",
            field=models.CharField(
                blank=True,
                choices=[
                    ("monitors", "Adopted the monitor's value"),
                    ("sellers", "Adopted the seller's value"),
                    ("other", "Set another value"),
                    ("rejected", "Rejected the request"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="request",
            name="state",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("submitted", "Submitted"),
                    ("in_review", "In review"),
                    ("information_requested", "Information requested"),
                    ("approved", "Approved"),
                    ("disputed", "Disputed"),
                    ("denied", "Denied"),
                    ("agreed", "Seller agrees"),
                    ("disagreed", "Seller disagrees"),
                    ("pjm_decided", "Decided by PJM"),
                    ("committed", "Seller has committed"),
                    ("lapsed", "Lapsed"),
                    ("withdrawn", "Withdrawn"),
                ],
                db_index=True,
                default="draft",
                max_length=24,
            ),
        ),
        migrations.AlterField(
            model_name="screening",
            name="revision",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="screenings",
                to="offers.offerrevision",
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                condition=models.Q(("close_noted", False)), fields=["auction"], name="offer_close"
            ),
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(
                fields=[
                    "auction",
                    "state",
                    "verdict",
                    "is_short",
                    "cap_basis",
                    "offered_mw",
                    "review_version",
                ],
                name="offer_tallies",
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    models.Q(("state", "withdrawn"), _negated=True),
                    models.Q(("method", "opportunity_cost"), _negated=True),
                ),
                fields=("case", "limit"),
                name="one_live_request",
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    models.Q(("state", "withdrawn"), _negated=True), ("method", "opportunity_cost")
                ),
                fields=("case",),
                name="one_live_export",
            ),
        ),
        migrations.AddField(
            model_name="buyersidereview",
            name="case",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="buyer_side_review",
                to="offers.case",
            ),
        ),
        migrations.AddField(
            model_name="buyersidereview",
            name="opened_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="concern",
            name="case",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="concerns", to="offers.case"
            ),
        ),
        migrations.AddField(
            model_name="concern",
            name="closed_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="concern",
            name="request",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="concerns",
                to="offers.request",
            ),
        ),
        migrations.AddField(
            model_name="plantcosts",
            name="auction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="offers.auction"
            ),
        ),
        migrations.AddField(
            model_name="plantcosts",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.seller"
            ),
        ),
        migrations.AddField(
            model_name="sale",
            name="buyer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.seller"
            ),
        ),
        migrations.AddField(
            model_name="sale",
            name="recorded_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="sale",
            name="resource",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="sales", to="offers.resource"
            ),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("name", ""), _negated=True),
                name="unit_name",
            ),
        ),
        migrations.AddField(
            model_name="resource",
            name="unit",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="resources",
                to="offers.unit",
            ),
        ),
        migrations.AddConstraint(
            model_name="plantcosts",
            constraint=models.UniqueConstraint(
                fields=("auction", "seller", "plant"), name="one_plant_filing"
            ),
        ),
    ]
