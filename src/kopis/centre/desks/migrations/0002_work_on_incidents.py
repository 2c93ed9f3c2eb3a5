import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callers", "0005_languages"),
        ("desks", "0001_initial"),
        ("incidents", "0004_helpers_and_drafts"),
    ]

    operations = [
        migrations.AddField(
            model_name="work",
            name="incident",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="work",
                to="incidents.incident",
            ),
        ),
        migrations.AddField(
            model_name="work",
            name="missed",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="callers.contact",
            ),
        ),
        migrations.AddIndex(
            model_name="work",
            index=models.Index(
                condition=models.Q(("incident__isnull", False)), fields=["incident"], name="work_of_incident"
            ),
        ),
    ]
