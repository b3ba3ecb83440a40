from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_mail_is_kept"),
        ("offers", "0011_sheet_of_users"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="offer",
            name="offer_queue",
        ),
        migrations.AddIndex(
            model_name="offer",
            index=models.Index(fields=["state", "rank", "id", "auction", "case"], name="offer_queue"),
        ),
    ]
