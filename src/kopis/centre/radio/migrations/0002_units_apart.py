"""Units and their equipment belong to `units` from here on. The tables stay as they are."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("radio", "0001_initial"),
        ("radio_office", "0002_units_apart"),
        ("units", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RemoveField(
                    model_name="vehicle",
                    name="radio",
                ),
                migrations.RemoveField(
                    model_name="unitentry",
                    name="station",
                ),
                migrations.RemoveField(
                    model_name="unitentry",
                    name="unit",
                ),
                migrations.RemoveField(
                    model_name="vehicle",
                    name="unit",
                ),
                migrations.AlterField(
                    model_name="heard",
                    name="unit",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="units.unit",
                    ),
                ),
                migrations.AlterField(
                    model_name="tonecall",
                    name="unit",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="units.unit",
                    ),
                ),
                migrations.DeleteModel(
                    name="Radio",
                ),
                migrations.DeleteModel(
                    name="Station",
                ),
                migrations.DeleteModel(
                    name="UnitEntry",
                ),
                migrations.DeleteModel(
                    name="Vehicle",
                ),
            ]
        )
    ]
