from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("stack", "0002_installation"),
    ]

    operations = [
        migrations.CreateModel(
            name="LastRun",
            fields=[
                (
                    "of",
                    models.CharField(
                        choices=[
                            ("beat", "Beat"),
                            ("backup", "Backup"),
                            ("failed_backup", "Failed Backup"),
                            ("verify", "Verify"),
                            ("failed_verify", "Failed Verify"),
                        ],
                        max_length=20,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("detail", models.TextField(blank=True)),
            ],
        ),
    ]
