import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("radio", "0002_units_apart"),
        ("units", "0003_types_and_stand_ins"),
    ]

    operations = [
        migrations.AddField(
            model_name="heard",
            name="activity",
            field=models.CharField(blank=True, help_text="where annex 5 did not give it", max_length=20),
        ),
        migrations.AddField(
            model_name="heard",
            name="vehicle",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="units.vehicle",
            ),
        ),
        migrations.AlterField(
            model_name="heard",
            name="status",
            field=models.CharField(blank=True, max_length=4),
        ),
        migrations.AlterField(
            model_name="summons",
            name="caller",
            field=models.CharField(max_length=170),
        ),
        migrations.CreateModel(
            name="StatusCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("region", models.CharField(blank=True, max_length=5)),
                ("municipality", models.CharField(blank=True, max_length=6)),
                ("code", models.CharField(max_length=4)),
                ("radio_kind", models.CharField(blank=True, help_text="empty for every kind", max_length=10)),
                ("activity", models.CharField(max_length=20)),
            ],
            options={
                "ordering": ["region", "code", "radio_kind"],
                "constraints": [
                    models.UniqueConstraint(fields=("region", "code", "radio_kind"), name="one_status_code")
                ],
            },
        ),
    ]
