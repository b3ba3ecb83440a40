"""A letter names its auction and seller, so that a notice can be about all of a seller's resources."""

from django.db import migrations, models
from django.db.models import OuterRef, Subquery


def address_letters(apps, schema_editor):
    case = apps.get_model("offers", "Case").objects.filter(pk=OuterRef("case"))
    apps.get_model("offers", "Letter").objects.update(
        auction=Subquery(case.values("auction")), seller=Subquery(case.values("seller"))
    )
    # PostgreSQL alters no table that has deferred checks pending, and `migrate` is one transaction.
    schema_editor.connection.check_constraints()


def auction(**options):
    return models.ForeignKey("offers.auction", models.PROTECT, related_name="letters", **options)


def seller(**options):
    return models.ForeignKey("accounts.seller", models.PROTECT, related_name="+", **options)


class Migration(migrations.Migration):
    dependencies = [("offers", "0003_wholly_owned_units"), ("accounts", "0002_seller_group")]

    operations = [
        migrations.AddField("letter", "auction", auction(null=True)),
        migrations.AddField("letter", "seller", seller(null=True)),
        migrations.RunPython(address_letters),
        migrations.AlterField("letter", "auction", auction()),
        migrations.AlterField("letter", "seller", seller()),
    ]
