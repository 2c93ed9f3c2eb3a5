import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("incidents", "0007_defaults_for_dispatch")]
    operations = [
        migrations.AlterField(
            model_name="assignment",
            name="vehicle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="assignments", to="units.vehicle"
            ),
        )
    ]
