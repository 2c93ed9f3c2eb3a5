"""Units and their equipment belong to `units` from here on. The tables stay as they are."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("callout", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RemoveField(
                    model_name="member",
                    name="unit",
                ),
                migrations.DeleteModel(
                    name="AlertPlan",
                ),
                migrations.DeleteModel(
                    name="Member",
                ),
            ]
        )
    ]
