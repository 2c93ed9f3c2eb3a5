"""Units and their equipment belong to `units` from here on. The tables stay as they are."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("radio_office", "0001_initial"),
        ("units", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="radiotest",
                    name="radio",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tests", to="units.radio"
                    ),
                ),
            ]
        )
    ]
