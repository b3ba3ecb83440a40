from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("stack", "0001_cache_table"),
    ]

    operations = [
        migrations.CreateModel(
            name="Installation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mark", models.CharField(max_length=32)),
                ("key_check", models.CharField(max_length=64)),
            ],
        ),
    ]
