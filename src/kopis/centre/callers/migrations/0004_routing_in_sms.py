"""`Routing` belongs to `sms` from here on, and an arrival's `turn` is its `priority`. No table changes."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("callers", "0003_ecalls"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.DeleteModel(
                    name="Routing",
                ),
            ]
        )
    ]
