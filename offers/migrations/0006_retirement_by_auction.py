"""A case keeps its own record of retirement, so that a later sale rewrites no closed auction."""

from django.db import migrations, models


def upgrade(apps, schema_editor):
    Case, Concern = apps.get_model("offers", "Case"), apps.get_model("offers", "Concern")
    Case.objects.filter(resource__is_retired=True).update(is_retired=True)
    message = (
        "It is recorded as planned, and also as having cleared before. A unit that has cleared is existing, "
        "with a cap and a duty to offer. An administrator should correct the resource."
    )
    Concern.objects.bulk_create(
        Concern(case=case, kind="upgrade", message=message)
        for case in Case.objects.filter(status="planned", cleared_before=True, is_retired=False)
    )
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("offers", "0005_notices_and_exchange")]

    operations = [
        migrations.AddField("case", "is_retired", models.BooleanField(default=False)),
        migrations.RunPython(upgrade),
    ]
