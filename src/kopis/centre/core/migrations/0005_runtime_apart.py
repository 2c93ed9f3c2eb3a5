"""These models belong to `runtime` from here on. Their tables stay as they are."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_parcel_turn"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.DeleteModel(
                    name="Deadline",
                ),
                migrations.DeleteModel(
                    name="Lease",
                ),
                migrations.DeleteModel(
                    name="Link",
                ),
                migrations.DeleteModel(
                    name="Node",
                ),
                migrations.DeleteModel(
                    name="Parcel",
                ),
                migrations.DeleteModel(
                    name="WebhookDelivery",
                ),
            ]
        )
    ]
