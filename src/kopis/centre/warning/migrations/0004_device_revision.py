from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("warning", "0003_fill_overlapping_orders"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="device",
            options={"base_manager_name": "objects"},
        ),
        migrations.AddField(
            model_name="device",
            name="revision",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name="device",
            index=models.Index(fields=["network", "revision"], name="device_revision"),
        ),
    ]
