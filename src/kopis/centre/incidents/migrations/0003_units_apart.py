"""Units and their equipment belong to `units` from here on. The tables stay as they are."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callout", "0002_units_apart"),
        ("incidents", "0002_default_types"),
        ("radio", "0002_units_apart"),
        ("units", "0001_initial"),
        ("warning", "0005_units_apart"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="assignment",
                    name="unit",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="units.unit",
                    ),
                ),
                migrations.DeleteModel(
                    name="Unit",
                ),
            ]
        )
    ]
